//! The `solver` tables and the sweep: options by their keys, checked against their declaration.

use toml::de::DeValue;

use super::node::{Fault, Node, Result, Span};
use crate::experiment::base::diagnostic::nearest;
use crate::experiment::base::settings::Settings;
use crate::solver::{Domain, Options, Preset, Value};

/// The one key under `solver` that is no option: it chooses the values that options start from.
pub(super) const PRESET: &str = "preset";

/// One key that is swept or tuned, with its values.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub(crate) key: String,
    pub(crate) span: Span,
    pub(crate) values: Vec<Value>,
}

/// The values of a `solver` table.
pub(super) fn read_solver(table: &Node) -> Result<Settings> {
    let mut settings = Settings::default();
    for leaf in leaves(table)? {
        settings.set(&leaf.key, checked(&leaf, scalar(&leaf)?)?);
    }
    Ok(settings)
}

/// The keys of the `sweep` table, each with its values.
pub(super) fn read_sweep(table: &Node) -> Result<Vec<Axis>> {
    let axis = |leaf: Node| {
        let mut values = Vec::new();
        for item in leaf.items()? {
            let whole = |number| Value::Integer(number as i64);
            let given =
                if item.is_table() { item.range(0)?.into_iter().map(whole).collect() } else { vec![scalar(&item)?] };
            item.check_count(values.len() + given.len())?;
            for value in given {
                values.push(checked(&item, value)?);
            }
        }
        let mut seen = std::collections::HashSet::new();
        values.retain(|value| seen.insert(value.to_string()));
        Ok(Axis { key: leaf.key, span: leaf.key_span, values })
    };
    leaves(table)?.into_iter().map(axis).collect()
}

/// The last preset that `layers` name, or else the default one.
pub(super) fn preset_of(layers: &[&Settings]) -> Preset {
    layers.iter().rev().find_map(|layer| Preset::from_name(&layer.get(PRESET)?.to_string())).unwrap_or(Preset::Fast)
}

/// The options that `layers` give: each layer overrides those before it, and all override the preset.
pub(super) fn options_of(layers: &[&Settings]) -> Options {
    let mut options = Options::preset(preset_of(layers));
    for (key, value) in layers.iter().flat_map(|layer| layer.iter()).filter(|&(key, _)| key != PRESET) {
        options.set(key, value).expect("values are checked as they are read");
    }
    options
}

/// The entries of a table and of the tables within it, under dotted keys that are all known.
pub(super) fn leaves<'a>(table: &Node<'a>) -> Result<Vec<Node<'a>>> {
    let mut leaves: Vec<Node> = Vec::new();
    let mut waiting = table.entries()?;
    waiting.reverse();
    while let Some(node) = waiting.pop() {
        let unknown = if node.key == PRESET { None } else { Options::spec(&node.key).err() };
        let is_group = Options::specs().iter().any(|spec| spec.group() == Some(&node.key));
        match unknown {
            None if leaves.iter().any(|leaf| leaf.key == node.key) => {
                return Err(Fault::new(node.key_span, format_args!("`{}` is given twice", node.key)));
            }
            None => leaves.push(node),
            Some(_) if is_group => {
                let inner = node.entries()?.into_iter().rev();
                waiting.extend(inner.map(|entry| Node { key: format!("{}.{}", node.key, entry.key), ..entry }));
            }
            Some(error) => return Err(unknown_key(&node, error)),
        }
    }
    Ok(leaves)
}

fn unknown_key(node: &Node, error: impl std::fmt::Display) -> Fault {
    const ALIKE: f64 = 0.85;
    let groups: Vec<&str> = Options::specs().iter().filter_map(|spec| spec.group()).collect();
    let span = node.key_span.clone();
    match node.key.as_str() {
        key if node.is_table() && !key.contains('.') => Fault::unknown(span, "group of options", key, &groups),
        key if strsim::jaro_winkler(key, PRESET) > ALIKE => Fault::unknown(span, "option", key, &[PRESET]),
        "p" => Fault::new(span, "`p` belongs to each `[[instances]]`, as in `p = [10, 20]`"),
        "seeds" => Fault::new(span, "`seeds` belongs at the top of the file, before any table"),
        _ => Fault::new(span, error),
    }
}

pub(super) fn scalar(node: &Node) -> Result<Value> {
    let value = match node.value.get_ref() {
        DeValue::Boolean(switch) => Some(Value::Bool(*switch)),
        DeValue::Integer(_) => node.integer().map(Value::Integer),
        DeValue::Float(real) => real.as_str().parse().ok().map(Value::Real),
        DeValue::String(text) => Some(Value::Text(text.to_string())),
        DeValue::Array(_) => return Err(node.expected("one value here; a list of values goes under [sweep]")),
        _ => None,
    };
    value.ok_or_else(|| node.expected(domain(&node.key)))
}

fn domain(key: &str) -> Domain {
    Options::spec(key).map_or(Domain::Choice(Preset::NAMES), |spec| spec.domain)
}

/// `value`, if the key of `node` takes it.
pub(super) fn checked(node: &Node, value: Value) -> Result<Value> {
    let is_allowed = match node.key.as_str() {
        PRESET => Preset::from_name(&value.to_string()).is_some(),
        key => Options::default().set(key, &value).is_ok(),
    };
    if is_allowed {
        return Ok(value);
    }
    let domain = domain(&node.key);
    let (shown, hint) = match (&value, domain) {
        (Value::Text(text), Domain::Choice(names)) => {
            (format!("{text:?}"), format!("; the nearest is `{}`", nearest(text, names.iter().copied())))
        }
        (Value::Text(text), _) if Value::parse(text) != value => (format!("{text:?}"), "; leave out the quotes".into()),
        (Value::Text(text), _) => (format!("{text:?}"), String::new()),
        (Value::Real(real), _) => (format!("{real:?}"), String::new()),
        _ => (value.to_string(), String::new()),
    };
    Err(node.fault(format_args!("`{}` cannot be {shown}: it takes {domain}{hint}", node.key)))
}
