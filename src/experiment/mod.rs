//! Experiments: from a TOML file to a folder of results, and back to whoever watches.
//!
//! - [`Experiment`] is the file, and [`Plan`] its runs, each described by a [`RunSpec`].
//! - [`launch`] takes an [`OutputFolder`] and has the missing runs solved, here or under Slurm,
//!   each by a [`worker`] process that writes a [`RunFolder`] through a [`Recorder`].
//! - [`RunIndex`] tells where each run stands, [`RunFolder::attach`] follows one, and a
//!   [`RunResult`] says how it ended.
//! - [`tuning`] races configurations of an experiment against each other.
//!
//! Each module below imports only from those above it.

mod base;

mod definition;

mod records;

mod store;

mod run;

pub(crate) mod launch;

pub(crate) mod tuning;

pub(crate) use base::cells::{Column, column_cells, column_names, csv_bytes, csv_number, csv_text};
pub(crate) use base::counts::Counts;
pub(crate) use base::diagnostic::Diagnostic;
pub(crate) use base::error::{Doing, Error, Result};
pub(crate) use base::files::{check_folder, create_folder, slug, write_atomically, write_output};
pub(crate) use base::host;
pub(crate) use base::settings::Settings;
pub(crate) use definition::{Experiment, schema};
pub(crate) use launch::planning::RunPreview;
pub(crate) use launch::slurm;
pub(crate) use launch::supervisor::{Capacity, OUT_OF_MEMORY, Progress};
pub(crate) use records::assignments;
pub(crate) use records::claimed_result::ClaimedResult;
pub(crate) use records::lost_clients;
pub(crate) use records::plan::Plan;
pub(crate) use records::reread::{reread, with_shown_zeros};
pub(crate) use records::result::{LeftOut, RunResult};
pub(crate) use records::run_spec::RunSpec;
pub(crate) use run::recorder::{Recorder, iterations_csv};
pub(crate) use run::start::Starts;
pub(crate) use run::watchdog::Watchdog;
pub(crate) use run::{monitor, worker};
pub(crate) use store::output_folder::OutputFolder;
pub(crate) use store::results_csv;
pub(crate) use store::run_folder::{RunFolder, RunState};
pub(crate) use store::run_index::{Run, RunIndex};
