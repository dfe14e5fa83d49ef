//! The `[tune]` table: the values that a race may give each option.

use super::node::{Fault, Node, Result};
use super::overrides::{Axis, PRESET, checked, leaves, scalar};
use crate::solver::{Domain, Options, Value};

/// A range without a step is cut into at most this many values.
const GRID: usize = 9;
/// From this ratio of its ends, a range is cut into equal ratios, and not equal differences.
const WIDE_RATIO: f64 = 20.0;

/// Why `key` cannot be tuned, if it cannot.
fn refusal(key: &str) -> Option<&'static str> {
    match key {
        PRESET => Some("set it under [solver], and list the options to try"),
        "seed" => Some("the race gives every configuration the same seeds"),
        "time_limit" | "memory_limit" | "gap" => Some("a run that ends sooner under another limit is not faster"),
        _ => None,
    }
}

/// The keys of the `tune` table, each with its candidates.
pub(super) fn read_tune(table: &Node) -> Result<Vec<Axis>> {
    let axis = |leaf: Node| {
        if let Some(cause) = refusal(&leaf.key) {
            return Err(Fault::new(leaf.key_span, format_args!("`{}` cannot be tuned: {cause}", leaf.key)));
        }
        let mut values = Vec::new();
        for item in leaf.items()? {
            for value in if item.is_table() { range(&item)? } else { vec![scalar(&item)?] } {
                values.push(checked(&item, value)?);
            }
            item.check_count(values.len())?;
        }
        Ok(Axis { key: leaf.key, span: leaf.key_span, values })
    };
    leaves(table)?.into_iter().map(axis).collect()
}

/// The values of `{ from, to, step }`, both ends included.
fn range(node: &Node) -> Result<Vec<Value>> {
    let table = node.table(&["from", "to", "step"])?;
    let number = |end: &Node| match scalar(end) {
        Ok(Value::Integer(whole)) => Ok(whole as f64),
        Ok(Value::Real(real)) if real.is_finite() => Ok(real),
        _ => Err(end.expected("a number")),
    };
    let is_whole = match Options::spec(&node.key).map(|spec| spec.domain) {
        Ok(Domain::Integer { .. }) => true,
        Ok(Domain::Real { .. }) => false,
        _ => return Err(node.expected("a list of values, and no range")),
    };
    if is_whole && table.get("step").is_some() {
        return Ok(node.range(0)?.into_iter().map(|whole| Value::Integer(whole as i64)).collect());
    }
    let (from, to) = (number(table.require("from")?)?, number(table.require("to")?)?);
    if to < from {
        return Err(table.require("to")?.expected(format_args!("a number from {from} up")));
    }
    let grid = (0..GRID).map(|at| at as f64 / (GRID - 1) as f64);
    let numbers: Vec<f64> = match table.read("step", number)? {
        Some(step) if step <= 0.0 => return Err(table.require("step")?.expected("a number above 0")),
        Some(step) => {
            let steps = ((to - from) / step + 1e-9) as usize;
            node.check_count(steps)?;
            (0..=steps).map(|at| from + at as f64 * step).collect()
        }
        None if from > 0.0 && to >= WIDE_RATIO * from => grid.map(|share| from * (to / from).powf(share)).collect(),
        None => grid.map(|share| from + share * (to - from)).collect(),
    };
    let value = |number: f64| match is_whole {
        true => Value::Integer(number.round() as i64),
        // Six digits leave out the rounding errors of the steps.
        false => Value::Real(format!("{number:.5e}").parse().unwrap_or(number).clamp(from, to)),
    };
    Ok(numbers.into_iter().map(value).collect())
}
