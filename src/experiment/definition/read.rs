//! The tables of an experiment's file, one function each.

use std::collections::HashSet;
use std::path::Path;

use pmedian_instance::internal::STDIN;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::candidates::read_tune;
use super::node::{Fault, Node, Result, Span, Table};
use super::overrides::{Axis, read_solver, read_sweep};
use super::resources::Resources;
use super::{DEFAULT_VARIANT, Entry, Experiment, MAX_RUNS, Variant, schema};
use crate::experiment::base::settings::Settings;
use crate::experiment::base::version::FORMAT_VERSION;
use crate::instance::formats::InputSpec;

/// The flags of `sbatch` that would change what is submitted, or how it is found again, and why each is refused.
const OWN_FLAGS: [(&str, &str); 7] = [
    ("--array", DECIDED),
    ("--job-name", DECIDED),
    ("--test-only", DECIDED),
    ("--wait", DECIDED),
    ("--wrap", DECIDED),
    ("--cpus-per-task", "the runs must know their cores: set `cpus` instead"),
    ("--clusters", "jobs sent to another cluster this way could not be found again: set SLURM_CLUSTERS instead"),
];
const DECIDED: &str = "pmedian decides this flag of sbatch itself";
/// The keys of an instance that do not say how to read it.
const ENTRY_KEYS: [&str; 5] = ["start", "name", "p", "variants", "solver"];

pub(super) fn experiment(path: &Path, text: &str) -> Result<Experiment> {
    let document = Spanned::new(0..0, DeValue::Table(parse(text)?));
    let root = Node::root(&document);
    // A newer file may have keys that this version does not know, so its version is judged first.
    if let Some(version) = root.entries()?.iter().find(|entry| entry.key == "format_version")
        && version.whole(1)? > FORMAT_VERSION as usize
    {
        return Err(version.fault(format_args!("this pmedian reads up to version {FORMAT_VERSION}: upgrade pmedian")));
    }
    let schema = schema();
    let keys = |pointer: &str| -> Vec<&str> {
        let properties = schema.pointer(&format!("{pointer}/properties")).and_then(|properties| properties.as_object());
        properties.into_iter().flatten().map(|(key, _)| key.as_str()).collect()
    };
    let top = root.table(&keys(""))?;

    let sweep = top.read("sweep", read_sweep)?.unwrap_or_default();
    let seeds = top.read("seeds", |seeds| seeds.wholes(0))?.unwrap_or_default();
    let mut varied: Vec<&str> = sweep.iter().map(|axis| axis.key.as_str()).collect();
    if let Some(seeds) = top.get("seeds") {
        if varied.contains(&"seed") {
            return Err(Fault::new(seeds.key_span.clone(), "the sweep varies `seed` too: keep one of the two"));
        }
        varied.push("seed");
    }
    let variants = top.read("variants", |list| variants(list, &varied))?;
    let variants =
        variants.unwrap_or_else(|| vec![Variant { name: DEFAULT_VARIANT.into(), solver: Settings::default() }]);
    let per_variant = check_size(&top, &sweep, variants.len() * seeds.len().max(1))? / variants.len();

    let no_instances = || Fault::new(0..0, "an experiment needs an [[instances]] table, with a `path` and a `p`");
    let entries = top.get("instances").ok_or_else(no_instances)?.items()?;
    let entry_keys = keys("/properties/instances/items");
    let mut runs = 0;
    let counted = |node| {
        let entry = entry(node, &entry_keys, &variants, &varied)?;
        runs += entry.ps.len().max(1) * entry.variants.as_ref().map_or(variants.len(), HashSet::len) * per_variant;
        if runs > MAX_RUNS { Err(too_many(entry.source)) } else { Ok(entry) }
    };
    let entries = entries.iter().map(counted).collect::<Result<_>>()?;
    let stem = || path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Experiment {
        path: path.to_owned(),
        name: top.read("name", Node::name)?.unwrap_or_else(stem),
        description: top.read("description", Node::text)?.unwrap_or_default(),
        entries,
        slurm: top.read("slurm", |node| resources(&node.table(&keys("/properties/slurm"))?))?.unwrap_or_default(),
        tune: top.read("tune", read_tune)?,
        text: text.to_owned(),
        reference: top.read("reference", |node| Ok((node.text()?.into(), node.span())))?,
        solver: top.read("solver", read_solver)?.unwrap_or_default(),
        variants,
        sweep,
        seeds: seeds.into_iter().map(|(seed, _)| seed).collect(),
    })
}

/// The document. A word processor's spaces and quotes look right, so a fault among them names them.
fn parse(text: &str) -> Result<DeTable<'_>> {
    DeTable::parse(text).map(Spanned::into_inner).map_err(|error| {
        let mut fault = Fault::from(error);
        let start = text.get(..fault.span.start).and_then(|before| before.rfind('\n')).map_or(0, |end| end + 1);
        let line = text[start..].lines().next().unwrap_or_default();
        if let Some(c) = line.chars().find(|&c| "\u{a0}\u{202f}\u{200b}“”„‘’".contains(c)) {
            fault.message += &format!("; this line holds U+{:04X}, which is no plain space or quote", u32::from(c));
        }
        fault
    })
}

fn too_many(span: Span) -> Fault {
    Fault::new(span, format_args!("this takes the plan past {MAX_RUNS} runs"))
}

/// The runs of a sweep whose every point is run `repeats` times, unless they are too many to list.
fn check_size(top: &Table, sweep: &[Axis], repeats: usize) -> Result<usize> {
    if repeats > MAX_RUNS {
        return Err(too_many(top.get("seeds").or(top.get("variants")).map_or(0..0, Node::span)));
    }
    let grow = |size: usize, axis: &Axis| {
        size.checked_mul(axis.values.len()).filter(|&size| size <= MAX_RUNS).ok_or_else(|| too_many(axis.span.clone()))
    };
    sweep.iter().try_fold(repeats, grow)
}

fn variants(list: &Node, varied: &[&str]) -> Result<Vec<Variant>> {
    let (mut variants, mut names) = (Vec::new(), HashSet::new());
    for node in list.items()? {
        let table = node.table(&["name", "solver"])?;
        let name = table.require("name")?.name()?;
        if !names.insert(name.clone()) {
            return Err(table.require("name")?.fault(format_args!("two variants are named `{name}`")));
        }
        variants.push(Variant { name, solver: own_solver(&table, varied)? });
    }
    Ok(variants)
}

/// The `solver` table of a variant or an instance. It would be in vain to set a `varied` key there.
fn own_solver(table: &Table, varied: &[&str]) -> Result<Settings> {
    let Some(node) = table.get("solver") else { return Ok(Settings::default()) };
    let solver = read_solver(node)?;
    match varied.iter().find(|key| solver.get(key).is_some()) {
        Some(key) => {
            Err(node.fault(format_args!("this sets `{key}`, which the experiment varies: keep one of the two")))
        }
        None => Ok(solver),
    }
}

fn entry(node: &Node, keys: &[&str], variants: &[Variant], varied: &[&str]) -> Result<Entry> {
    if !node.is_table() {
        return Err(node.expected("tables such as { path = \"cities.csv\", p = [10] }"));
    }
    let table = node.table(keys)?;
    let input: InputSpec = node.deserialize_without(&ENTRY_KEYS)?;
    let source = match (table.get("path"), table.get("generate")) {
        (Some(source), None) | (None, Some(source)) => source,
        _ => return Err(node.fault("an instance needs one of `path` and `generate`, and not both")),
    };
    if input.files().any(|path| path == Path::new(STDIN)) {
        return Err(source.fault("an experiment cannot read standard input: save it in a file"));
    }
    input.generate.map_or(Ok(()), |generator| generator.check()).map_err(|error| source.fault(error))?;
    let names: Vec<&str> = variants.iter().map(|variant| variant.name.as_str()).collect();
    let variant = |node: Node| match node.text()? {
        name if names.contains(&name.as_str()) => Ok(name),
        name => Err(Fault::unknown(node.span(), "variant", &name, &names)),
    };
    Ok(Entry {
        input,
        source: source.span(),
        name: table.read("name", Node::name)?,
        ps: table.read("p", |p| p.wholes(1))?.unwrap_or_default(),
        start: table.read("start", |node| Ok((node.text()?.into(), node.span())))?,
        variants: table.read("variants", |list| list.items()?.into_iter().map(variant).collect())?,
        solver: own_solver(&table, varied)?,
    })
}

fn resources(table: &Table) -> Result<Resources> {
    // Slurm reads a bare number as minutes, or as megabytes.
    let amount = |node: &Node| if node.integer().is_some() { Ok(node.whole(0)?.to_string()) } else { node.name() };
    let flags = |keys: &[(&str, &str)]| -> Result<Vec<String>> {
        let given = keys.iter().filter_map(|&(key, flag)| Some((table.get(key)?, flag)));
        given.map(|(node, flag)| Ok(format!("--{flag}={}", amount(node)?))).collect()
    };
    let argument = |node: Node| {
        let flag = node.name()?;
        let Some(name) = flag.split('=').next().filter(|name| name.starts_with("--") && name.len() > 2) else {
            return Err(node.expected("whole flags of sbatch, such as \"--mail-type=END\""));
        };
        // `sbatch` takes the beginning of a flag for the whole.
        match OWN_FLAGS.iter().find(|(own, _)| own.starts_with(name)) {
            Some((_, cause)) => Err(node.fault(cause)),
            None => Ok(flag),
        }
    };
    let mut placement = flags(&[("partition", "partition"), ("account", "account"), ("qos", "qos")])?;
    let extra = table.read("args", |list| list.items()?.into_iter().map(argument).collect::<Result<Vec<_>>>())?;
    // `--quiet` only hides the job's id, which pmedian needs and shows in its own words.
    let is_quiet = |flag: &String| flag.starts_with("--qui") && "--quiet".starts_with(flag.as_str());
    placement.extend(extra.unwrap_or_default().into_iter().filter(|flag| !is_quiet(flag)));
    Ok(Resources {
        placement,
        size: flags(&[("time", "time"), ("memory", "mem"), ("constraint", "constraint")])?,
        cpus: table.read("cpus", |node| node.whole(1))?,
        max_parallel: table.read("max_parallel", |node| node.whole(1))?,
        runs_per_task: table.read("runs_per_task", |node| node.whole(1))?,
    })
}
