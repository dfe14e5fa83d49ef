//! `pmedian options`: the solver's options as a reference page, or an experiment's JSON schema.

use super::console;
use super::exit::{Exit, Failure};
use crate::experiment;
use crate::solver::{OptionSpec, Options, Preset};

const INTRODUCTION: &str = "\
# Solver options

<!-- `make generated` writes this page from the options' declaration. -->

Give an option as `--set KEY=VALUE` to `pmedian solve`, or under `[solver]` or `[sweep]` in an
[experiment](experiments.md). A preset is only a set of values: `fast`, the default, and `paper`, the
published algorithm, differ in nothing but their two columns below. A *live* option can be changed
while a solve runs.
";

const EXAMPLES: &str = "\
Examples:
  pmedian options | less
  pmedian options --schema > experiment.schema.json";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Print the JSON schema of an experiment's file instead, for editors
    #[arg(long)]
    schema: bool,
}

pub(super) fn run(args: Args) -> Result<Exit, Failure> {
    console::print(if args.schema { format!("{:#}\n", experiment::schema()) } else { page() })?;
    Ok(Exit::Success)
}

fn page() -> String {
    let mut page = INTRODUCTION.to_owned();
    for specs in Options::specs().chunk_by(|a, b| a.group() == b.group()) {
        let heading = specs[0].group().map_or_else(|| "The whole solve".to_owned(), |group| format!("`{group}`"));
        page += &format!(
            "\n## {heading}\n\n| Key | Meaning | Takes | `fast` | `paper` | Live |\n|---|---|---|---|---|---|\n"
        );
        page.extend(specs.iter().map(row));
    }
    page
}

fn row(spec: &OptionSpec) -> String {
    let [fast, paper] = [Preset::Fast, Preset::Paper].map(|preset| spec.value(&Options::preset(preset)));
    let (doc, live) = (spec.doc().replace('|', "\\|"), if spec.live { "yes" } else { "no" });
    format!("| `{}` | {doc} | {} | `{fast}` | `{paper}` | {live} |\n", spec.key, spec.domain)
}
