//! Proves for the certificate that the rows have no small cover.
//!
//! The covering phase's own tree uses cuts of cuts, for which the checker has no rule. So once it has decided that there
//! is no cover, its rows become a problem in which each site costs 1 and each allowed pair nothing, and the master proves
//! that again.

use pmedian_instance::internal::SiteCount;
use pmedian_instance::{Instance, Question};

use super::matrix::Matrix;
use super::rows::Rows;
use crate::api::Options;
use crate::benders;
use crate::problem::{Problem, Site};
use crate::proof::{Bytes, Piece, Proof, Step};
use crate::state::Context;

/// The steps that show that no `count` sites cover the rows, at a `node` that allows no more. It is `None` if a limit is
/// reached first.
pub(super) fn prove_no_cover(cx: &Context, node: &Proof, rows: &Rows, count: usize) -> Option<Vec<Piece>> {
    let (original, matrix) = (rows.problem, Matrix::reduced(cx, rows));
    let instance = as_instance(rows, &matrix)?;
    let whole = Problem::of(&instance, SiteCount::AtMost(instance.site_count()));
    let (client_at, site_at) = (whole.client_positions(), whole.site_positions());
    let ids = || matrix.clients.iter().map(|&client| original.clients[client].id);
    let clients = ids().filter_map(client_at).map(|client| whole.clients[client]).collect();
    let sites: Vec<Site> = matrix.sites.iter().filter_map(|&site| site_at(original.sites[site])).collect();
    let (mut problem, root) = (whole.with_parts(clients, &sites), node.nested(0.0));
    (problem.interrupt, problem.proof) = (original.interrupt, Some(root.clone()));

    let mut subsolver = cx.subsolver(&problem, count as f64 + 1.0);
    (subsolver.options, subsolver.bounds.absolute_gap) = (Options::default(), None);
    let cutoff = subsolver.bounds.cutoff();
    // The reason for stopping is not needed: the subsolver's bounds show whether it has a proof.
    let _ = benders::solve(&mut subsolver, problem, None);
    (subsolver.bounds.is_proved() && subsolver.bounds.incumbent().is_none()).then(|| {
        let by_id = |(site, other): (Site, Site)| (original.sites[site], original.sites[other]);
        let dominated: Vec<_> = matrix.dominated(rows).map(by_id).collect();
        let step = Bytes::of(|bytes| bytes.step(Step::Cover).clients(ids()).replacements(&dominated));
        vec![node.spooled(&step), root.as_nested(cutoff)]
    })
}

/// An instance with the numbers of the original, whose only pairs are those of `matrix`.
fn as_instance(rows: &Rows, matrix: &Matrix) -> Option<Instance> {
    let (problem, instance) = (rows.problem, rows.problem.instance());
    let pairs = matrix.clients.iter().zip(&matrix.rows).flat_map(|(&client, columns)| {
        columns.iter().map(move |&at| (problem.clients[client].id, problem.sites[matrix.sites[at as usize]], 0.0))
    });
    let covering = Instance::from_pairs(instance.client_count(), instance.site_count(), pairs.collect()).ok()?;
    covering.with_question(Question::median().with_opening_costs(vec![1.0; instance.site_count()])).ok()
}
