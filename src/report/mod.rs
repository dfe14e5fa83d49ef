//! Tables and plots of stored results.

mod findings;
mod formats;
mod highlights;
pub(crate) mod numbers;
mod plan;
mod plots;
pub(crate) mod race;
mod reference;
mod statistics;
mod study;
mod table;
mod tables;

pub(crate) use findings::Findings;
pub(crate) use highlights::Highlights;
pub(crate) use plan::plan;
pub(crate) use plots::write_plots;
pub(crate) use reference::Reference;
pub(crate) use study::Study;
pub(crate) use tables::Kind;

/// A format for tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    Text,
    Csv,
    #[value(alias = "md")]
    Markdown,
    #[value(alias = "tex")]
    Latex,
}

/// Which tables to write, and how.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub(crate) format: Format,
    /// The one table to write. Without it, CSV holds the runs, and other formats all that tell
    /// something.
    pub(crate) table: Option<Kind>,
    /// The shift of geometric means, in seconds.
    pub(crate) shift: f64,
    /// Whether LaTeX is a whole document.
    pub(crate) is_standalone: bool,
}

impl Study<'_> {
    /// The report's text. Contradictions and caveats go under the last table, except in CSV.
    pub(crate) fn render(&self, layout: Layout, findings: &Findings) -> String {
        let kinds = match layout.table {
            Some(kind) => vec![kind],
            None if layout.format == Format::Csv => vec![Kind::Runs],
            None if self.configurations.len() == 1 && !self.has_seeds() => vec![Kind::Runs, Kind::Summary],
            None => vec![Kind::Runs, Kind::Compare, Kind::Summary],
        };
        let build = |kind| tables::build(self, kind, layout.format, layout.shift);
        let mut tables: Vec<_> = kinds.into_iter().flat_map(build).collect();
        if let Some(last) = tables.last_mut() {
            last.notes.extend(self.caveats().into_iter().chain(findings.improvements.iter().cloned()));
            last.notes.extend(findings.contradictions.iter().map(|text| format!("CONTRADICTION: {text}")));
        }
        let each = |render: fn(&table::Table) -> String| tables.iter().map(render).collect::<Vec<_>>();
        match layout.format {
            Format::Text => each(formats::text::render).join("\n\n"),
            Format::Csv => each(formats::csv).concat(),
            Format::Markdown => each(formats::markdown::render).join("\n"),
            Format::Latex => formats::latex::render(&tables, layout.is_standalone),
        }
    }
}
