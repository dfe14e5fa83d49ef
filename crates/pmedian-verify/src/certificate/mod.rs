//! Checking a certificate. docs/certificate.md specifies the format and its rules.
//!
//! A certificate is a tree of steps, stored depth first. It holds multipliers and choices, and no bounds. The checker
//! computes a bound for each part of the solutions that a step sets aside, and the result is the least of those. So
//! whatever a file holds, it either is rejected or gives a true bound.

mod choice;
mod dominance;
mod dynamic_program;
mod islands;
mod node;
mod problem;
mod reader;
mod relaxation;
mod root;
#[cfg(test)]
mod tests;
mod zones;

use std::io::Read;
use std::rc::Rc;
use std::sync::atomic::AtomicUsize;

use choice::State;
use node::Node;
use pmedian_instance::internal::SiteCount;
use pmedian_instance::{Instance, Objective};
pub use reader::Flaw;
use reader::{Reader, Reservation, Result};
use relaxation::Cut;

use crate::fixed::{Scale, Units, without_overflow};
use crate::objective;
use crate::pairs::Sites;

const SIGNATURE: &[u8] = b"pmedian certificate 1\n";
/// The most proofs that may enclose one, as a node's encloses those of its islands.
const MOST_NESTING: usize = 4;
/// A path from a proof's root to a leaf may have this many steps, and the second number for each client and each site.
const BASE_DEPTH: usize = 1000;
const DEPTH_PER_POINT: usize = 8;

/// The number under which the certificate in `file` shows that no solution's objective lies. It is infinite if there is
/// no solution.
pub(super) fn lower_bound(instance: &Instance, count: SiteCount, file: &mut dyn Read) -> Result<f64> {
    without_overflow(|| read_file(instance, count, file)).unwrap_or(Err(Flaw::Overflow))
}

fn read_file(instance: &Instance, count: SiteCount, file: &mut dyn Read) -> Result<f64> {
    let (held, groups);
    held = AtomicUsize::new(0);
    let mut reader = Reader::new(instance, file, &held);
    for &expected in SIGNATURE {
        let byte = reader.byte()?;
        reader.require(byte == expected, "it is no certificate of format 1")?;
    }
    let size = [reader.number(usize::MAX)?, reader.number(usize::MAX)?];
    reader.require(size == [instance.client_count(), instance.site_count()], "it is for another instance")?;
    let scale = Scale::new(reader.number(2 * Scale::MOST_BITS as usize)? as i32 - Scale::MOST_BITS);
    let (radius, is_center) = (reader.real()?, instance.question().objective == Objective::Center);
    let limit = if is_center { radius.next_down() } else { instance.question().radius.unwrap_or(f64::MAX) };

    let sites = Sites::all(instance);
    groups = root::read_groups(&mut reader, &sites, scale)?;
    let root = root::node(sites, count, scale, &groups, limit);
    let root = root::with_most_sites(dominance::remove_sites(&mut reader, root)?);
    let bound = prove(&mut reader, root.clone(), 0)?.max(Units::ZERO);
    let is_finished = reader.is_finished()?;
    reader.require(is_finished, "something follows the proof")?;
    Ok(match (is_center, bound == Units::INFINITE) {
        (true, true) => radius,
        (true, false) => 0.0,
        (false, true) => f64::INFINITY,
        (false, false) if objective::is_whole(instance) => scale.at_most(root::rounded_up(&root, bound)),
        (false, false) => scale.at_most(bound),
    })
}

/// A node whose proof is still to be read, with what it inherits from the steps that led to it.
#[derive(Clone)]
struct Pending<'a> {
    node: Node<'a>,
    /// The cuts of the last relaxation, which the next may refer to.
    cuts: Rc<[Rc<Cut<'a>>]>,
    depth: usize,
    /// The memory of the node's problem.
    memory: Rc<Reservation<'a>>,
}

/// What one step does to its node.
enum Step<'a> {
    /// It bounds the whole node.
    Leaf(Units),
    /// It has removed some solutions from the node, and bounds those.
    Removed(Units),
    /// It has moved some solutions into this second node, whose proof follows that of the first.
    Split(Node<'a>),
}

/// Reads the proof for `node`, and returns a bound on the cost of its solutions.
fn prove<'a>(reader: &mut Reader<'a>, node: Node<'a>, nesting: usize) -> Result<Units> {
    reader.require(nesting <= MOST_NESTING, "its proofs are nested too deeply")?;
    let memory = Rc::new(reader.reserve(node.base.bytes())?);
    let (mut current, mut waiting) = (Pending { node, cuts: Rc::default(), depth: 0, memory }, Vec::new());
    let mut bound = Units::INFINITE;
    loop {
        current.depth += 1;
        reader.require(current.depth <= BASE_DEPTH + DEPTH_PER_POINT * reader.points(), "its tree is too deep")?;
        match read_step(reader, &mut current, nesting)? {
            Step::Removed(of_removed) => bound = bound.min(of_removed),
            Step::Split(node) => {
                let memory = reader.reserve(node.bytes() + size_of_val(&*current.cuts))?;
                waiting.push((Pending { node, ..current.clone() }, memory));
            }
            Step::Leaf(of_leaf) => {
                bound = bound.min(of_leaf);
                let Some((next, _)) = waiting.pop() else { return Ok(bound) };
                current = next;
            }
        }
    }
}

fn read_step<'a>(reader: &mut Reader<'a>, pending: &mut Pending<'a>, nesting: usize) -> Result<Step<'a>> {
    let Pending { node, cuts, memory, .. } = pending;
    let prove_nested = |reader: &mut Reader<'a>, node: Node<'a>| prove(reader, node, nesting + 1);
    Ok(match reader.byte()? {
        b'E' => Step::Leaf(node.evaluate()),
        b'L' => Step::Leaf(relaxation::read(reader, node, cuts)?.bound),
        b'I' => Step::Leaf(islands::read(reader, node, &prove_nested)?),
        b'Z' => Step::Leaf(zones::read(reader, node, &prove_nested)?),
        b'D' => Step::Leaf(dynamic_program::read(reader, node)?),
        b'C' => {
            let (cover, most) = node.as_cover(&reader.clients()?);
            let cover = dominance::remove_sites(reader, cover)?;
            Step::Leaf(if prove_nested(reader, cover)? > most { Units::INFINITE } else { node.least_constant() })
        }
        b'F' => {
            let (choice, mut bound) = (relaxation::read(reader, node, cuts)?, Units::INFINITE);
            for (kept, removed) in [(State::Closed, State::Open), (State::Open, State::Closed)] {
                for id in reader.sites()? {
                    if let Some(site) = node.base.sites.position(id) {
                        bound = bound.min(choice.bound_with(site, removed));
                        node.fix(site, kept);
                    }
                }
            }
            Step::Removed(bound)
        }
        b'M' => {
            let bound = node.limit_costs(reader.units(node.base.scale)?);
            *memory = Rc::new(reader.reserve(node.base.bytes())?);
            Step::Removed(bound)
        }
        b'R' => {
            *node = node.restricted(&reader.sites()?, &reader.sites()?);
            *memory = Rc::new(reader.reserve(node.base.bytes())?);
            Step::Removed(Units::INFINITE)
        }
        b'S' => Step::Split(node.branch_on_site(reader.site()?)),
        b'B' => Step::Split(node.branch_on_ball(reader.client()?, reader.real()?)),
        b'K' => Step::Split(node.branch_on_count(reader.number(reader.instance.site_count())? as isize)),
        _ => return Err(reader.invalid("a step is of no known kind")),
    })
}
