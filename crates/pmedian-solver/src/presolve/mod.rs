//! Presolve: reductions that keep the optimum, made before any relaxation is solved.
//!
//! Sites keep their numbers in the instance, so a solution needs no mapping back. Bounds and multipliers are mapped by
//! [`ObjectiveBounds::objective_scale`] and [`BestDuals`](crate::state::BestDuals).

mod divisors;
mod equal;
mod forced;
#[cfg(test)]
mod tests;

use pmedian_instance::ClientId;

use crate::api::Event;
use crate::problem::Problem;
use crate::state::{Context, ObjectiveBounds};

/// Merges equal clients, removes equal sites and divides out common factors. `original` must be the instance's own
/// problem. The search's bounds are replaced by those of the result, with an incumbent that is at least as cheap.
pub(crate) fn reduce<'a>(cx: &mut Context, original: Problem<'a>) -> Problem<'a> {
    if !cx.options.presolve || original.is_trivial() {
        return original;
    }
    let (clients, sites) = (original.clients.len(), original.sites.len());
    let incumbent = cx.bounds.incumbent_in(&original);
    let (proof, mut copies) = (original.proof.clone(), Vec::new());
    let (mut problem, incumbent) = equal::remove_sites(original, incumbent, &mut copies);
    let merged = equal::merge_clients(&mut problem);
    // The certificate's header has these two reductions, so its root is the problem that they leave.
    problem.proof = proof;
    if let Some(certificate) = &mut cx.certificate {
        let others = |members: &[(ClientId, f64)]| members[1..].iter().map(|member| member.0).collect();
        certificate.merged_clients = merged.iter().map(|(&leader, members)| (leader, others(members))).collect();
        certificate.merged_clients.sort_unstable();
        certificate.copies = copies;
    }
    divisors::divide(&mut problem);

    let (merged_clients, removed_sites) = (clients - problem.clients.len(), sites - problem.sites.len());
    if merged_clients + removed_sites > 0 || problem.objective_scale * problem.cost_divisor > 1.0 {
        let mut bounds = ObjectiveBounds::new(&problem, f64::INFINITY);
        incumbent.inspect(|open| _ = bounds.add_incumbent(&problem, open, problem.evaluate(open)));
        cx.bounds = bounds;
        if let Some(best_duals) = &mut cx.best_duals {
            best_duals.merged = merged;
        }
        report(cx, &problem, [merged_clients, removed_sites, 0]);
    }
    problem
}

/// Fixes open each site without which a heavy client would make any solution reach the cutoff.
pub(crate) fn open_forced_sites<'a>(cx: &mut Context, problem: Problem<'a>) -> Problem<'a> {
    let Some(forced) = cx.options.presolve.then(|| forced::find(&cx.bounds, &problem)).flatten() else {
        return problem;
    };
    let mut smaller = problem.restrict(&forced.fixings).problem;
    smaller.continue_proof(forced.record(&problem, cx.bounds.cutoff()).as_ref());
    if let Some(best_duals) = &mut cx.best_duals {
        best_duals.add_forced_sites(&smaller, &forced.multipliers);
    }
    report(cx, &smaller, [0, 0, problem.sites.len() - smaller.sites.len()]);
    smaller
}

fn report(cx: &Context, problem: &Problem, [merged_clients, removed_sites, opened_sites]: [usize; 3]) {
    let (seconds, divisor) = (cx.control.seconds(), problem.objective_scale * problem.cost_divisor);
    if cx.is_main() {
        cx.control.send(Event::Presolved { seconds, merged_clients, removed_sites, opened_sites, divisor });
    }
}
