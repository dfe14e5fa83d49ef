//! Choosing rows: those of `published.csv` and `families.csv`, others on the same points, random instances, and any file.

use std::ffi::OsString;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use crate::converted;
use crate::generated::{self, Recipe};
use crate::shapes::SHAPES;

#[derive(Clone, Default, Deserialize)]
pub struct Row {
    family: String,
    pub instance: String,
    n: usize,
    /// It is 0 if the question decides the number of sites.
    pub p: usize,
    pub best: Option<f64>,
    pub proved: String,
    pub lb1: Option<f64>,
    pub printed_s: Option<f64>,
    /// Whether it is a copy with real weights and distances.
    #[serde(skip)]
    pub weighted: bool,
    #[serde(skip)]
    recipe: Option<Recipe>,
    /// The arguments that give the instance, where its name does not.
    #[serde(skip)]
    arguments: Vec<OsString>,
}

impl Row {
    /// The arguments of `solve` that give the instance. Random files are written if they are missing.
    pub fn input(&self) -> Result<Vec<OsString>> {
        if !self.arguments.is_empty() {
            return Ok(self.arguments.clone());
        }
        let extension = if self.family == "orlib" { "txt" } else { "tsp" };
        let (file, sites) = match self.recipe {
            Some(recipe) => recipe.files(&self.instance)?,
            None if self.family == "gap" => {
                // Kochetov's files forbid a pair by a cost over 4. Their opening costs give way to a fixed p.
                let file = format!("{}.txt", self.instance);
                return Ok([&file, "--column=opening_cost=none", "--max-distance=4"].map(OsString::from).to_vec());
            }
            None if self.family == "birch" => (converted::birch(&self.instance, self.n)?, None),
            None => (format!("{}.{extension}", self.instance).into(), None),
        };
        let mut input = vec![file.into()];
        input.extend(sites.into_iter().flat_map(|sites| ["--sites".into(), sites.into()]));
        if self.weighted {
            input.extend(["--distance=exact".into(), "--weights".into(), generated::weights(self.n)?.into()]);
        }
        Ok(input)
    }

    /// Another problem on the same points, of which nothing is published.
    fn unpublished(&self, p: usize, weighted: bool) -> Self {
        let Self { family, instance, n, recipe, .. } = self.clone();
        Self { family, instance, n, recipe, p, weighted, ..Self::default() }
    }
}

/// The rows of the family `shapes`, or those of one shape, drawn with `seed`.
fn shapes(name: &str, seed: u64) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for shape in SHAPES.iter().filter(|shape| name == "shapes" || name == shape.name) {
        for n in [shape.size, 10 * shape.size] {
            let (arguments, p) = shape.input(n, seed)?;
            rows.push(Row { instance: format!("{}-{n}-{seed}", shape.name), n, p, arguments, ..Row::default() });
        }
    }
    Ok(rows)
}

/// The row of a pattern such as `cities.csv:20:--max-distance=2500`: a file, p or `free`, and any flags.
fn file(pattern: &str) -> Result<Row> {
    let mut parts = pattern.split(':');
    let (path, p) = (parts.next().unwrap_or_default(), parts.next());
    let p = p.and_then(|p| if p == "free" { Some(0) } else { p.parse().ok() });
    let p = p.with_context(|| format!("`{pattern}` needs one value of p, as in `{path}:10`"))?;
    let arguments: Vec<&str> = std::iter::once(path).chain(parts).collect();
    let instance = arguments.join(" ");
    Ok(Row { instance, p, arguments: arguments.into_iter().map(OsString::from).collect(), ..Row::default() })
}

pub fn select(patterns: &[String], weighted: bool, seed: u64) -> Result<Vec<Row>> {
    let tables = [&include_bytes!("../published.csv")[..], include_bytes!("../families.csv")];
    let table: Vec<Row> =
        tables.into_iter().flat_map(|it| csv::Reader::from_reader(it).into_deserialize()).collect::<Result<_, _>>()?;
    let mut rows = Vec::new();
    for pattern in patterns {
        let (name, ps) = pattern.split_once(':').map_or((&pattern[..], None), |(name, ps)| (name, Some(ps)));
        let others = if name.contains(['.', '/']) { vec![file(pattern)?] } else { shapes(pattern, seed)? };
        if !others.is_empty() {
            ensure!(!weighted, "`{pattern}` has weights of its own, so `--weighted` does not apply");
            rows.extend(others);
            continue;
        }
        let named: Vec<&Row> = table.iter().filter(|row| name == row.instance || name == row.family).collect();
        let base = match (named.first(), Recipe::named(name)) {
            (Some(&row), _) => row.clone(),
            (None, Some(recipe)) => {
                ensure!(ps.is_some(), "`{name}` needs values of p, as in `{name}:10,100`");
                Row { instance: name.to_owned(), n: recipe.clients(), recipe: Some(recipe), ..Row::default() }
            }
            (None, None) => bail!(
                "`{name}` is neither in benches/published.csv nor a random instance such as uniform-1000 or demand-1000x50"
            ),
        };
        let Some(ps) = ps else {
            rows.extend(named.into_iter().cloned());
            continue;
        };
        for p in ps.split(',') {
            let p = p.parse().with_context(|| format!("`{p}` in `{pattern}` is no value of p"))?;
            rows.push(named.iter().find(|row| row.p == p).map_or(base.unpublished(p, false), |&row| row.clone()));
        }
    }
    Ok(rows.into_iter().map(|row| if weighted { row.unpublished(row.p, true) } else { row }).collect())
}
