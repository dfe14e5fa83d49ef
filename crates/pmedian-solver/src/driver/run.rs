//! The entry point of the solver. It starts the threads, runs the start heuristic and the chosen method, checks the
//! solution against the instance, and sends the first and the last event.

use std::num::NonZero;
use std::ops::ControlFlow::{Break, Continue};
use std::panic::{AssertUnwindSafe, catch_unwind};

use pmedian_instance::internal::SiteCount;
use pmedian_instance::{Instance, InstanceError, Objective, SiteId};

use super::fast_path::{Entry, fast_path};
use super::{start, thresholds};
use crate::api::checkpoint::Checkpointing;
use crate::api::{Event, Method, Options, Outcome, Phase, SolveHooks, Stage, Status};
use crate::baselines::{self, Formulation, Unproved, avella, compact, zebra};
use crate::problem::Problem;
use crate::proof::{Certificate, Goal};
use crate::runtime::{Control, StepResult, memory, parallel};
use crate::state::{BestDuals, Context, Reporter};

/// Opens `p` sites of `instance` at the least cost, and returns when that is proved or a limit or
/// command ends the solve.
///
/// How the solve ended is the outcome's status, a panic inside it included. The only errors are a
/// `p` that the instance or its question does not allow, and a method that lacks that question or cannot write the
/// certificate that is asked for.
pub fn solve(instance: &Instance, p: usize, options: &Options, hooks: SolveHooks) -> Result<Outcome, InstanceError> {
    solve_with(instance, Some(p), options, hooks)
}

/// As [`solve`], but `p` may be `None` if the instance's question decides the number of sites: by opening costs, by a
/// limit on the sites, or by the objective `count`.
pub fn solve_with(
    instance: &Instance,
    p: Option<usize>,
    options: &Options,
    mut hooks: SolveHooks,
) -> Result<Outcome, InstanceError> {
    let count = instance.sites_to_open(p)?;
    check_method(instance, options)?;
    if hooks.certificate.is_some() {
        check_certifiable(options)?;
    }
    if hooks.start.iter().any(|site| site.index() >= instance.site_count()) {
        hooks.start.clear();
    }
    let checkpointing = hooks.checkpointing.take();
    let earlier = checkpointing.as_ref().and_then(|it| Some((it.earlier.as_ref()?, it.is_same_run)));
    let earlier_solve_s = earlier.filter(|earlier| earlier.1).map_or(0.0, |earlier| earlier.0.solve_s);
    if let Some((cost, sites)) = earlier.and_then(|earlier| earlier.0.incumbent.as_ref())
        && (count.allows(hooks.start.len()).then(|| instance.objective(&hooks.start)).flatten())
            .is_none_or(|given| *cost <= given)
    {
        hooks.start.clone_from(sites);
    }
    let control = Control::new(options, hooks);
    let began = control.seconds();
    control.send(Event::Started {
        seconds: began,
        instance: instance.name().to_owned(),
        n: instance.client_count(),
        m: instance.site_count(),
        p: p.unwrap_or(0),
        options: options.values().map(|(key, value)| (key.to_owned(), value)).collect(),
    });
    let threads = NonZero::new(options.threads).or_else(|| std::thread::available_parallelism().ok());
    let pool = parallel::pool(threads.map_or(1, NonZero::get));
    let outcome = pool.map_err(|error| format!("cannot start the solver's threads: {error}")).and_then(|pool| {
        let (sender, result) = crossbeam_channel::bounded(1);
        let result = pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                _ = sender.send(catch_unwind(AssertUnwindSafe(|| search(instance, count, &control, checkpointing))))
            });
            control.monitor_until(&result)
        });
        result.ok_or("the solver's threads ended early")?.map_err(|panic| {
            let text = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
            format!("the solver broke: {}", text.unwrap_or("no reason given"))
        })
    });
    let mut outcome =
        outcome.unwrap_or_else(|message| Outcome { message: Some(message), ..Outcome::empty(Status::Failed) });
    outcome.total_s = control.seconds();
    outcome.solve_s = earlier_solve_s + outcome.total_s - began;
    outcome.peak_mib = memory::peak_mib();
    let multipliers = std::mem::take(&mut outcome.multipliers);
    control.send(Event::Finished(outcome.clone()));
    Ok(Outcome { multipliers, ..outcome })
}

/// Refuses a method that cannot answer the instance's question.
pub fn check_method(instance: &Instance, options: &Options) -> Result<(), InstanceError> {
    let objective = instance.question().objective;
    if is_threshold(objective) && options.method != Method::Benders {
        let (method, what) = (format!("the method `{}`", options.method), format!("the objective `{objective}`"));
        return Err(InstanceError::MethodLacks { method, what });
    }
    Ok(())
}

/// Refuses a method that cannot write a certificate.
pub fn check_certifiable(options: &Options) -> Result<(), InstanceError> {
    if options.method != Method::Benders {
        let (method, what) = (format!("the method `{}`", options.method), "the option `certificate`".to_owned());
        return Err(InstanceError::MethodLacks { method, what });
    }
    Ok(())
}

/// Whether the objective is the least threshold at which every client is covered, and not a sum of costs.
fn is_threshold(objective: Objective) -> bool {
    matches!(objective, Objective::Center | Objective::Count)
}

/// Runs the start heuristic and then the method, on the solver's thread pool. The outcome lacks the total times and the
/// peak memory, which [`solve`] adds.
pub(super) fn search(
    instance: &Instance,
    count: SiteCount,
    control: &Control,
    checkpointing: Option<Checkpointing>,
) -> Outcome {
    let mut problem = Problem::of(instance, count);
    problem.interrupt = Some(&control.interrupt);
    let mut cx = Context::new(control, &problem);
    if let Some(message) = baselines::refusal(&cx, &problem) {
        return Outcome { message: Some(message), ..Outcome::empty(Status::MemoryLimit) };
    }
    cx.best_duals = Some(BestDuals::new(&problem));
    cx.certificate = control.certificate().map(|path| Certificate::new(path, problem.opened.len()));
    problem.proof = cx.certificate.as_ref().map(|certificate| certificate.root.clone());
    problem.proof.iter().for_each(|root| root.evaluate(problem.least_constant()));
    let (cost_bound, is_whole) = (problem.cost_bound, problem.objective_step.is_some());
    checkpointing.into_iter().for_each(|checkpointing| cx.keep_checkpoints(checkpointing));
    cx.enter(Phase::Start);
    let began = control.seconds();
    match is_threshold(instance.question().objective) {
        true => thresholds::try_first_solutions(&mut cx, &problem),
        false => start::try_first_solutions(&mut cx, &mut problem),
    }
    cx.reporter.start_ended_at = control.seconds();
    let ended = control.interrupt.guard(|| run_method(&mut cx, problem));
    // The interrupt may have unwound the search of a part, whose bound does not hold for all solutions.
    cx.bounds.leave_part();
    let (status, message) = match ended {
        Some(Break(stop)) => (stop.into(), None),
        Some(Continue(Unproved { status, message })) => (status, message),
        // The interrupt has unwound a step, which it does only after a limit is reached.
        None => (cx.stop_reason().map_or(Status::Failed, Status::from), None),
    };
    let start_s = cx.reporter.start_ended_at - began;
    if cx.bounds.is_proved() && cx.bounds.incumbent().is_some() {
        cx.end_phase1();
    }
    let mut open_sites = cx.bounds.incumbent().unwrap_or_default().to_vec();
    open_sites.sort_unstable();
    cx.reporter.send_sites(control, Some(&open_sites));
    let Reporter { iterations, nodes, .. } = cx.reporter;
    let outcome = checked_outcome(instance, count, &cx, status, open_sites);
    cx.end_checkpoints(outcome.status);
    let has_bound = cx.options.method != Method::Popstar || status == Status::Optimal;
    let lower_bound = outcome.lower_bound.filter(|_| has_bound);
    let written = cx.certificate.take().filter(|_| outcome.status != Status::Failed).map(|certificate| {
        cx.enter_stage(Stage::Certificate);
        let bound = cx.bounds.raw_dual_bound().min(cx.bounds.cutoff()).max(0.0);
        let magnitude = [bound, cost_bound].into_iter().find(|size| size.is_normal()).unwrap_or(1.0);
        certificate.write(instance, Goal { bound, magnitude, is_whole })
    });
    let certified = written == Some(Ok(()));
    let uncertified = written.and_then(Result::err).map(|cause| format!("there is no certificate: {cause}"));
    let message = outcome.message.clone().or(message).or(uncertified);
    let multipliers = cx.best_duals.map_or(Vec::new(), |best_duals| best_duals.multipliers);
    Outcome {
        phase1: cx.reporter.phase1,
        iterations,
        nodes,
        start_s,
        lower_bound,
        message,
        multipliers,
        certified,
        ..outcome
    }
}

/// Runs the method that the options name. It returns `Break` after a proof or a limit, and `Continue` if a baseline
/// method ends with neither.
fn run_method(cx: &mut Context, problem: Problem) -> StepResult<Unproved> {
    if is_threshold(problem.instance().question().objective) {
        // These searches go on from their bounds alone.
        cx.inherit_bound().into_iter().for_each(|bound| cx.bounds.update_dual_bound(bound));
        match thresholds::solve(cx, &problem)? {}
    }
    // The fast path runs the start heuristic itself, after presolve.
    if cx.options.method != Method::Benders {
        start::run(cx, &problem)?;
    }
    match cx.options.method {
        Method::Benders => match fast_path(cx, Entry::Root(problem))? {},
        Method::Zebra => match zebra::solve(cx, problem)? {},
        Method::Avella => match avella::solve(cx, problem)? {},
        Method::Popstar => baselines::popstar(cx, &problem),
        Method::F1 => compact::solve(cx, problem, Formulation::F1),
        Method::F2 => compact::solve(cx, problem, Formulation::F2),
        Method::F3 => compact::solve(cx, problem, Formulation::F3),
        Method::F4 => compact::solve(cx, problem, Formulation::F4),
    }
}

/// The outcome's status, bounds and solution. The solution's cost is recomputed from the instance. The status becomes
/// `Failed` if that cost differs from the primal bound, or if the solution does not have `count` distinct sites.
fn checked_outcome(
    instance: &Instance,
    count: SiteCount,
    cx: &Context,
    status: Status,
    open_sites: Vec<SiteId>,
) -> Outcome {
    if status == Status::Infeasible {
        let all_open = instance.assign(&SiteId::all(instance.site_count()).collect::<Vec<_>>());
        let unservable = instance.left_out(&all_open);
        return Outcome { unservable, sites_needed: cx.sites_needed, ..Outcome::empty(status) };
    }
    let [dual_bound, primal_bound] =
        [cx.bounds.rounded_dual_bound(), cx.bounds.primal_bound()].map(|it| cx.bounds.objective_scale * it);
    if cx.bounds.incumbent().is_none() {
        return Outcome { lower_bound: Some(dual_bound), ..Outcome::empty(status) };
    }
    let is_solution = count.allows(open_sites.len()) && open_sites.windows(2).all(|two| two[0] < two[1]);
    match instance.objective(&open_sites) {
        Some(cost) if is_solution && (cost - primal_bound).abs() <= 1e-9 * cost => Outcome {
            objective: Some(cost),
            lower_bound: Some(dual_bound.min(cost)),
            open_sites,
            ..Outcome::empty(status)
        },
        cost => Outcome {
            message: Some(format!("the solver's solution of cost {primal_bound} does not check out: {cost:?}")),
            ..Outcome::empty(Status::Failed)
        },
    }
}
