//! Records the dynamic program for the certificate: the radii, the multipliers, the order and the limit of each pass.

use super::pass::Search;
use super::table::Units;
use crate::problem::{Client, Per};
use crate::proof::{Bytes, Proof, Step};

/// Records at `node` that `search` gives `bound`. The checker's opening costs are higher than the problem's by `shift`.
pub(super) fn record(node: &Proof, search: &Search, shift: f64, bound: f64) {
    let (table, problem) = (search.table, search.table.problem);
    let cost = |units: Units| units as f64 * table.unit;
    let by_id = |values: &Per<Client, Units>| -> Vec<_> {
        problem.clients.iter().zip(values.iter()).map(|(demand, &units)| (demand.id, cost(units))).collect()
    };
    node.note_multiplier(cost(table.radii.iter().copied().fold(table.cardinality_dual.abs(), Units::max)));
    let mut bytes = Bytes::default();
    bytes.step(Step::DynamicProgram).multipliers(&by_id(&table.radii)).multipliers(&by_id(&table.multipliers));
    bytes.difference(cost(table.cardinality_dual), shift).number(table.decisions.len());
    table.decisions.iter().for_each(|decision| _ = bytes.number(problem.sites[decision.site].index()));
    bytes.number(search.suffixes.len());
    search.suffixes.iter().for_each(|&(first, excess)| _ = bytes.number(first).real(cost(excess)));
    bytes.real(cost(search.proved).next_up());
    node.derive(bound, vec![node.spooled(&bytes)]);
}
