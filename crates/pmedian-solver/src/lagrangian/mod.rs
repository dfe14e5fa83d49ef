//! The Lagrangian relaxation of the clients' constraints, and the ascent that raises its bound.
//!
//! The ascent comes close to the bound of the linear relaxation without solving an LP. Its reduced costs fix sites, its
//! y guides the heuristics, and its multipliers choose the master's first rows. With many clients for each open site,
//! it also bounds the nodes of the tree.
//!
//! `dual` holds the state. `saddle` takes the steps, on the sites of a `core` and the costs in `tiles`. `evaluation`
//! computes the safe bound, with `cells` where sites are very many. The phases are `ascent`, `cut_loop` (with `cuts`
//! and `separation`), `fixing` and `nodes` (with `alternation`), and `primal` has their heuristics.

mod alternation;
mod ascent;
mod cells;
mod checkpoint;
mod core;
mod cut_loop;
mod cuts;
mod dual;
mod evaluation;
mod fixing;
mod multipliers;
mod nodes;
mod primal;
mod rectangle;
mod saddle;
mod scales;
mod separation;
#[cfg(test)]
mod tests;
mod tiles;

pub(super) use alternation::give_turn;
pub(super) use ascent::{ascend, ascend_further, ascend_on};
pub(super) use cut_loop::{cut_loop, drop_cuts, drop_cuts_at_same_price, suits_cuts};
pub(super) use dual::Lagrangian;
#[cfg(test)]
pub(super) use dual::StepRule;
pub(super) use evaluation::bounds_by_count;
#[cfg(test)]
pub(super) use evaluation::evaluate_dual;
pub(super) use fixing::fix_sites;
pub(super) use multipliers::Multipliers;
pub(super) use nodes::{branch_and_bound, suits_tree};
pub(super) use primal::run_heuristics;
