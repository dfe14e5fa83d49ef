//! Choosing rows: those of `published.csv`, and others on the same points.

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

#[derive(Clone, Default, Deserialize)]
pub struct Row {
    pub family: String,
    pub instance: String,
    pub p: usize,
    pub best: Option<f64>,
    pub proved: String,
    pub lb1: Option<f64>,
    pub printed_s: Option<f64>,
    /// Whether it is a copy with real weights and distances.
    #[serde(skip)]
    pub weighted: bool,
}

impl Row {
    pub fn file(&self) -> String {
        format!("{}.{}", self.instance, if self.family == "orlib" { "txt" } else { "tsp" })
    }

    /// Another problem on the same points, of which nothing is published.
    fn unpublished(&self, p: usize, weighted: bool) -> Self {
        Self { family: self.family.clone(), instance: self.instance.clone(), p, weighted, ..Self::default() }
    }
}

pub fn select(patterns: &[String], weighted: bool) -> Result<Vec<Row>> {
    let table: Vec<Row> =
        csv::Reader::from_reader(&include_bytes!("../published.csv")[..]).deserialize().collect::<Result<_, _>>()?;
    let mut rows = Vec::new();
    for pattern in patterns {
        let (name, ps) = pattern.split_once(':').map_or((&pattern[..], None), |(name, ps)| (name, Some(ps)));
        let named: Vec<&Row> = table.iter().filter(|row| name == row.instance || name == row.family).collect();
        ensure!(!named.is_empty(), "no row of benches/published.csv matches `{name}`");
        let Some(ps) = ps else {
            rows.extend(named.into_iter().cloned());
            continue;
        };
        for p in ps.split(',') {
            let p = p.parse().with_context(|| format!("`{p}` in `{pattern}` is no value of p"))?;
            rows.push(named.iter().find(|row| row.p == p).map_or(named[0].unpublished(p, false), |&row| row.clone()));
        }
    }
    Ok(rows.into_iter().map(|row| if weighted { row.unpublished(row.p, true) } else { row }).collect())
}
