//! The JSON schema of an experiment's file. The reader takes its keys from here too.

use schemars::generate::SchemaSettings;
use serde_json::{Map, Value as Json, json};

use super::overrides::PRESET;
use crate::experiment::base::version::FORMAT_VERSION;
use crate::instance::formats::InputSpec;
use crate::solver::{Domain, Options, Preset};

/// The schema, in draft 7, which TOML editors understand.
pub(crate) fn schema() -> Json {
    let solver = json!({ "$ref": "#/definitions/solver" });
    let text = |description: &str| json!({ "description": description, "type": "string" });
    let count = |description: &str| json!({ "description": description, "type": "integer", "minimum": 1 });
    let amount = |description: &str| json!({ "description": description, "type": ["string", "integer"] });
    let wholes = |description: &str, least: u8| {
        let item = json!({ "anyOf": [{ "type": "integer", "minimum": least }, { "$ref": "#/definitions/range" }] });
        described(one_or_many(item), description)
    };

    let mut instance = input_properties();
    instance.extend(object(json!({
        "name": text("What tables call the instance; by default, its file's name."),
        "p": wholes("The numbers of sites to open; by default, the file's own, or as many as the question calls for.", 1),
        "start": text("Stored solutions to start from: a result.json, or the folder of a run or an experiment."),
        "variants": described(one_or_many(json!({ "type": "string" })), "The variants to run; by default, all."),
        "solver": solver,
    })));
    let mut variant = table(json!({ "name": text("What tables call the variant."), "solver": solver }));
    variant["required"] = json!(["name"]);
    let mut range = table(json!({
        "from": { "type": "integer", "minimum": 0 },
        "to": { "description": "The end, which is included.", "type": "integer", "minimum": 0 },
        "step": { "type": "integer", "minimum": 1, "default": 1 },
    }));
    range["required"] = json!(["from", "to"]);
    let slurm = table(json!({
        "partition": text("sbatch --partition"),
        "account": text("sbatch --account"),
        "qos": text("sbatch --qos"),
        "constraint": text("sbatch --constraint: one kind of node keeps times comparable."),
        "time": amount("Wall time for each task, such as \"02:00:00\"; a number is minutes."),
        "memory": amount("Memory for each task, such as \"4G\"; a number is megabytes."),
        "cpus": count("Cores for each task; by default, the most threads that a run asks for, or 1."),
        "max_parallel": count("The most tasks that run at once."),
        "runs_per_task": count("Runs that a task solves one after the other; by default, 1."),
        "args": described(one_or_many(json!({ "type": "string", "pattern": "^--" })), "More flags for sbatch."),
    }));
    let swept = |value: Json, domain| match domain {
        Domain::Integer { .. } | Domain::Limit => {
            one_or_many(json!({ "anyOf": [value, { "$ref": "#/definitions/range" }] }))
        }
        _ => one_or_many(value),
    };

    let tuned = |value: Json, domain| match domain {
        Domain::Integer { .. } | Domain::Real { .. } => {
            let mut range = table(json!({ "from": value, "to": value, "step": { "type": "number" } }));
            range["required"] = json!(["from", "to"]);
            one_or_many(json!({ "anyOf": [value, range] }))
        }
        _ => one_or_many(value),
    };

    let mut schema =
        object(json!({ "$schema": "http://json-schema.org/draft-07/schema#", "title": "A pmedian experiment" }));
    schema.extend(object(table(json!({
        "format_version": { "description": "The version of this format.", "type": "integer", "maximum": FORMAT_VERSION },
        "name": text("The name of the output folder; by default, this file's name."),
        "description": text("The question that the experiment answers."),
        "reference": text("A CSV file of known values, which reports join and check results against."),
        "seeds": wholes("Every run is made once with each seed.", 0),
        "instances": { "description": "What to solve.", "type": "array", "minItems": 1, "items": table(instance.into()) },
        "solver": solver,
        "variants": { "description": "Named configurations to compare.", "type": "array", "items": variant },
        "sweep": described(options(swept), "Lists of values; every combination is run."),
        "tune": described(options(tuned), "The candidates of each option, for `pmedian tune`."),
        "slurm": described(slurm, "Resources for `pmedian run --slurm`."),
    }))));
    schema.insert("required".to_owned(), json!(["instances"]));
    let solver = described(options(|value, _| value), "The solver's options.");
    schema.insert("definitions".to_owned(), json!({ "solver": solver, "range": range }));
    schema.into()
}

/// The input flags. TOML has no null, so an optional key has its plain type.
fn input_properties() -> Map<String, Json> {
    fn drop_nulls(json: &mut Json) {
        match json {
            Json::Array(items) => {
                items.retain(|item| *item != "null" && item["type"] != "null" && !item.is_null());
                items.iter_mut().for_each(drop_nulls);
            }
            Json::Object(fields) => fields.values_mut().for_each(drop_nulls),
            _ => {}
        }
    }
    let generator = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true).into_generator();
    let mut properties = generator.into_root_schema_for::<InputSpec>().to_value()["properties"].take();
    drop_nulls(&mut properties);
    properties["path"]["description"] = "The file to read, or a pattern such as `pmed*.txt`.".into();
    properties["columns"] = properties["column"].clone();
    object(properties)
}

/// A table of options, each under its dotted key and also within its group's table.
fn options(wrap: impl Fn(Json, Domain) -> Json) -> Json {
    let presets = Domain::Choice(Preset::NAMES);
    let mut properties =
        json!({ PRESET: described(wrap(values(presets), presets), "The values that options start from.") });
    for spec in Options::specs() {
        let [fast, paper] = [Preset::Fast, Preset::Paper].map(|preset| spec.value(&Options::preset(preset)));
        let description = format!("{} Under fast: {fast}; under paper: {paper}.", spec.doc());
        let option = described(wrap(values(spec.domain), spec.domain), &description);
        if let Some((group, name)) = spec.key.split_once('.') {
            if properties[group].is_null() {
                properties[group] = table(json!({}));
            }
            properties[group]["properties"][name] = option.clone();
        }
        properties[spec.key] = option;
    }
    table(properties)
}

fn values(domain: Domain) -> Json {
    match domain {
        Domain::Switch => json!({ "type": "boolean" }),
        Domain::Integer { min, max: i64::MAX } => json!({ "type": "integer", "minimum": min }),
        Domain::Integer { min, max } => json!({ "type": "integer", "minimum": min, "maximum": max }),
        Domain::Real { min, max } => json!({ "type": "number", "minimum": min, "maximum": max }),
        Domain::Limit => json!({ "anyOf": [{ "type": "number", "minimum": 0 }, { "const": "none" }] }),
        Domain::Choice(names) => json!({ "enum": names }),
        _ => json!({}),
    }
}

fn table(properties: Json) -> Json {
    json!({ "type": "object", "additionalProperties": false, "properties": properties })
}

fn one_or_many(item: Json) -> Json {
    json!({ "anyOf": [item, { "type": "array", "minItems": 1, "items": item }] })
}

fn described(mut schema: Json, description: &str) -> Json {
    schema["description"] = description.into();
    schema
}

fn object(json: Json) -> Map<String, Json> {
    if let Json::Object(fields) = json { fields } else { Map::new() }
}
