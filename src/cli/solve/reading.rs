//! Reading the instance, within the solve's limits.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::{io, process};

use anyhow::Context;
use pmedian_instance::internal::STDIN;
use pmedian_instance::internal::printable;
use pmedian_solver::internal::{Clock, resident_mib};

use super::args::OutputArgs;
use super::session::Orders;
use super::summary;
use crate::cli::exit::Exit;
use crate::cli::{console, narrator};
use crate::experiment::{Counts, RunResult, Watchdog, create_folder};
use crate::instance::formats::{self, InputSpec, Loaded};
use crate::solver::{Options, Outcome};

/// What a reading is for.
pub(super) struct Reading<'a> {
    pub p: Option<&'a Counts>,
    pub options: &'a Options,
    pub output: &'a OutputArgs,
    pub orders: &'a Orders,
    pub clock: &'a Clock,
}

impl Reading<'_> {
    /// Reads the instance, and says what was understood. A limit or an interrupt ends the process.
    pub fn read(&self, input: &mut InputSpec) -> anyhow::Result<Loaded> {
        let copy = self.redirect_standard_input(input)?;
        let discard_copy = || copy.iter().for_each(|(path, _)| drop(fs::remove_file(path)));
        let mut watchdog = Watchdog::new(self.options.into());
        let look = || {
            if self.orders.is_interrupted() {
                watchdog.expect_stop();
            }
            let seconds = self.clock.seconds();
            if let Some(status) = watchdog.overrun(seconds, resident_mib) {
                discard_copy();
                self.give_up(input, watchdog.outcome(status, None, seconds));
            }
        };
        let read = || {
            if let Some((path, file)) = &copy {
                io::copy(&mut io::stdin().lock(), &mut &*file).with_context(|| cannot_keep(path))?;
            }
            anyhow::Ok(formats::read(input)?)
        };
        let OutputArgs { quiet, dry_run, .. } = *self.output;
        let task = (!quiet).then_some("reading the instance");
        let loaded = narrator::watched(task, look, read).inspect_err(|_| discard_copy())?;
        if !quiet && !dry_run {
            console::note(&loaded.summary);
        }
        loaded.notes.iter().filter(|note| note.is_warning || !quiet).for_each(console::note);
        Ok(loaded)
    }

    /// A recorded run keeps what comes from standard input, so that it can be verified. This makes
    /// the file for that, and points `input` to it.
    fn redirect_standard_input(&self, input: &mut InputSpec) -> anyhow::Result<Option<(PathBuf, File)>> {
        let piped = input.files_mut().find(|path| *path == Path::new(STDIN));
        let (Some(path), Some(folder), false) = (piped, &self.output.folder, self.output.dry_run) else {
            return Ok(None);
        };
        create_folder(folder)?;
        *path = std::path::absolute(folder.join("stdin.txt"))?;
        let file = File::create_new(&path).with_context(|| cannot_keep(path))?;
        Ok(Some((path.clone(), file)))
    }

    fn give_up(&self, input: &InputSpec, outcome: Outcome) -> ! {
        let (status, name) = (outcome.status, input.name());
        if self.output.json {
            let first = self.p.and_then(|counts| counts.ends().min());
            let is_range = self.p.is_some_and(|counts| counts.ends().max() != first);
            let result = RunResult::unread(input.clone(), first, self.options, outcome);
            let printed = if is_range { vec![result].into() } else { result };
            let _ = summary::json(&printed).map(console::print);
        }
        let name = printable(&name);
        console::note(format_args!("no solution was found: the solve ended as {status} while reading {name}"));
        process::exit(Exit::of(status, false) as i32)
    }
}

fn cannot_keep(path: &Path) -> String {
    format!("cannot keep standard input in {}", path.display())
}
