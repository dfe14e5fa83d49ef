//! Writing tuned settings as TOML: into the experiment they came from, or as one of their own.

use std::path::Path;

use anyhow::{Context, Result, bail};
use toml_edit::{DocumentMut, Item, Table, TableLike};

use super::catalog::Definition;
use super::settings;
use crate::experiment::{Counts, Experiment, RunPreview, RunSpec};
use crate::instance::formats::InputSpec;
use crate::solver::{Options, Value};

/// An experiment's text with new settings, not yet written.
#[derive(Debug)]
pub(in crate::tui) struct Revision {
    pub(super) text: String,
    /// What changes, and where.
    pub(super) summary: String,
}

/// An experiment of one run: the problem of `spec` under `options`. It is to be stored at `path`.
pub(super) fn standalone(path: &Path, spec: &RunSpec, options: &Options) -> Result<String> {
    let description = format!("Tuned settings for {} at {}", spec.instance, spec.asked(" = "));
    experiment(path, &description, &spec.input, spec.p.map(Counts::one).as_ref(), options)
}

/// An experiment of one instance, which is to be stored at `path`.
pub(super) fn experiment(
    path: &Path,
    description: &str,
    input: &InputSpec,
    counts: Option<&Counts>,
    options: &Options,
) -> Result<String> {
    let home = std::path::absolute(path)?.parent().and_then(|home| home.canonicalize().ok()).unwrap_or_default();
    let input = input.with_files(|file| nearby(&file.canonicalize().unwrap_or_else(|_| file.to_owned()), &home));
    let mut instance = toml::to_string(&input)?.parse::<DocumentMut>()?.into_table();
    instance.iter_mut().for_each(|(_, item)| item.make_value());
    instance.fmt();
    if let Some(counts) = counts {
        instance["p"] = Item::Value(counts.to_toml().parse()?);
    }

    let preset = settings::nearest_preset(options);
    let mut solver = Table::new();
    set(&mut solver, "preset", &Value::Text(preset.to_string()));
    for option in settings::differing(options, &Options::preset(preset)) {
        set(&mut solver, option.key, &option.value(options));
    }
    let mut document = DocumentMut::new();
    document["description"] = toml_edit::value(description);
    document["instances"] = Item::ArrayOfTables([instance].into_iter().collect());
    document["solver"] = Item::Table(solver);
    let text = document.to_string();
    Experiment::parse(path, &text)?;
    Ok(text)
}

/// `file` as seen from `home`, if it lies under that folder or its parent.
fn nearby(file: &Path, home: &Path) -> std::path::PathBuf {
    let beside =
        || Some(Path::new("..").join(file.strip_prefix(home.parent().filter(|up| up.parent().is_some())?).ok()?));
    file.strip_prefix(home).map(Path::to_owned).ok().or_else(beside).unwrap_or_else(|| file.to_owned())
}

/// The experiment with `options` in place of those that it gives the run most like `spec`. They go
/// to that run's variant if it has one, else to `[solver]`; every comment stays.
pub(super) fn revise(definition: &Definition, spec: &RunSpec, options: &Options) -> Result<Revision> {
    let Definition { experiment, outline } = definition;
    let own = settings::known(spec.options.iter());
    let is_same_problem =
        |preview: &RunPreview| preview.instance == spec.instance && preview.p.is_none_or(|p| Some(p) == spec.p);
    let remoteness = |preview: &RunPreview| {
        (
            !is_same_problem(preview),
            preview.variant != spec.variant,
            settings::differing(&preview.options, &own).count(),
        )
    };
    let (at, origin) =
        outline.iter().enumerate().min_by_key(|(_, preview)| remoteness(preview)).context("it has no runs")?;

    let mut document: DocumentMut = experiment.text().parse()?;
    let mut written = Vec::new();
    let mut write = |document: &mut DocumentMut, key: &str, value: Value| {
        if origin.swept.get(key).is_some() {
            bail!("`{key}` is swept in {}: edit the sweep, or save with w", experiment.path.display());
        }
        set(solver_table(document, &origin.variant).context("`solver` is not a table")?, key, &value);
        written.push(format!("{}={value}", settings::short_key(key)));
        Ok(())
    };
    let given = |document: &DocumentMut| -> Result<Options> {
        let revised = Experiment::parse(&experiment.path, &document.to_string())
            .map_err(|fault| anyhow::anyhow!(fault.message))?;
        Ok(revised.outline().into_iter().nth(at).context("its plan has changed")?.options)
    };
    let preset = settings::nearest_preset(options);
    if preset != settings::nearest_preset(&origin.options) {
        write(&mut document, "preset", Value::Text(preset.to_string()))?;
    }
    for option in settings::differing(options, &given(&document)?) {
        write(&mut document, option.key, option.value(options))?;
    }
    if let Some(option) = settings::differing(options, &given(&document)?).next() {
        bail!(
            "the instance sets `{}` itself in {}: edit it there, or save with w",
            option.key,
            experiment.path.display()
        );
    }
    if written.is_empty() {
        bail!("{} has these settings already", experiment.path.display());
    }
    let place = if variant(&mut document, &origin.variant).is_some() {
        format!("variant {}", origin.variant)
    } else {
        "[solver]".to_owned()
    };
    let mut text = document.to_string();
    if experiment.text().contains("\r\n") {
        text = text.replace("\r\n", "\n").replace('\n', "\r\n");
    }
    Ok(Revision { text, summary: format!("{} to {place}", written.join(" ")) })
}

fn variant<'a>(document: &'a mut DocumentMut, name: &str) -> Option<&'a mut dyn TableLike> {
    let variants: Vec<&mut dyn TableLike> = match document.as_table_mut().get_mut("variants")? {
        Item::ArrayOfTables(tables) => tables.iter_mut().map(|table| table as _).collect(),
        other => other.as_array_mut()?.iter_mut().filter_map(|value| Some(value.as_inline_table_mut()? as _)).collect(),
    };
    variants.into_iter().find(|table| table.get("name").and_then(Item::as_str) == Some(name))
}

fn solver_table<'a>(document: &'a mut DocumentMut, variant_name: &str) -> Option<&'a mut dyn TableLike> {
    match variant(document, variant_name) {
        Some(_) => inner(variant(document, variant_name)?, "solver"),
        None => document.entry("solver").or_insert(toml_edit::table()).as_table_like_mut(),
    }
}

/// The table `name` within `table`, made with dotted keys if it is new.
fn inner<'a>(table: &'a mut dyn TableLike, name: &str) -> Option<&'a mut dyn TableLike> {
    if !table.contains_key(name) {
        table.insert(name, toml_edit::table());
        table.get_mut(name)?.as_table_like_mut()?.set_dotted(true);
    }
    table.get_mut(name)?.as_table_like_mut()
}

/// Sets an option where it already stands, keeping the spaces and comments round it.
fn set(table: &mut dyn TableLike, key: &str, value: &Value) {
    let mut new: toml_edit::Value = match value {
        Value::Bool(value) => (*value).into(),
        Value::Integer(value) => (*value).into(),
        Value::Real(value) if value.fract() == 0.0 && value.abs() < 1e15 => (*value as i64).into(),
        Value::Real(value) => (*value).into(),
        Value::Text(value) => value.into(),
        other => other.to_string().into(),
    };
    if let Some(old) = table.get_mut(key).and_then(Item::as_value_mut) {
        *new.decor_mut() = old.decor().clone();
        *old = new;
    } else if let Some((group, name)) = key.split_once('.') {
        inner(table, group).into_iter().for_each(|group| set(group, name, value));
    } else {
        table.insert(key, Item::Value(new));
    }
}

#[cfg(test)]
mod tests {
    use super::super::samples;
    use super::*;

    const INSTANCE: &str = "[[instances]]\npath = \"sample.tsp\"\np = 5\n";
    const FIXING: &str = "phase2.reduced_cost_fixing";

    fn revised(text: &str, variant: &str, key: &str, value: &str) -> Result<String> {
        let experiment = Experiment::parse(Path::new("e.toml"), &format!("{INSTANCE}{text}")).unwrap();
        let outline = experiment.outline();
        let mut options = outline.iter().find(|preview| preview.variant == variant).unwrap().options.clone();
        let spec = RunSpec { variant: variant.to_owned(), options: (&options).into(), ..samples::spec() };
        options.set(key, &Value::parse(value)).unwrap();
        Ok(revise(&Definition { experiment, outline }, &spec, &options)?.text.replace(INSTANCE, ""))
    }

    #[test]
    fn a_value_is_replaced_in_whatever_form_it_was_written_and_comments_stay() {
        for text in [
            "[solver] # how\n# why\nphase2.reduced_cost_fixing   = true # for now\n",
            "[solver]\n\"phase2.reduced_cost_fixing\" = true\n",
            "[solver.phase2]\nreduced_cost_fixing = true # kept\n",
            "[solver]\nphase2 = { reduced_cost_fixing = true }\n",
        ] {
            assert_eq!(revised(text, "default", FIXING, "false").unwrap(), text.replace("true", "false"));
        }
    }

    #[test]
    fn a_new_value_goes_to_the_variant_of_the_run() {
        let text = "[[variants]]\nname = \"a\"\n\n[[variants]] # second\nname = \"b\"\n";
        assert_eq!(revised(text, "b", FIXING, "false").unwrap(), format!("{text}solver.{FIXING} = false\n"));
        assert_eq!(revised("", "default", "time_limit", "60").unwrap(), "\n[solver]\ntime_limit = 60\n");
    }

    #[test]
    fn a_value_that_something_else_would_override_is_refused() {
        let error = revised("[sweep]\ntime_limit = [1, 2]\n", "default", "time_limit", "60").unwrap_err();
        assert!(error.to_string().contains("`time_limit` is swept"), "{error}");
        let error = revised("solver.gap = 0.1\n", "default", "gap", "0.2").unwrap_err();
        assert!(error.to_string().contains("the instance sets `gap` itself"), "{error}");
    }

    #[test]
    fn a_file_of_its_own_gives_back_the_same_options() {
        let mut options = Options::preset(crate::solver::Preset::Paper);
        options.set(FIXING, &Value::Bool(false)).unwrap();
        options.set("gap", &Value::Real(0.25)).unwrap();
        let path = Path::new("tuned.toml");
        let outline =
            Experiment::parse(path, &standalone(path, &samples::spec(), &options).unwrap()).unwrap().outline();
        assert_eq!((outline.len(), outline[0].p, &outline[0].options), (1, Some(5), &options));
    }
}
