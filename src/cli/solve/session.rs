//! Running the solver, with its events going to the run's folder and to whoever watches.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::{io, thread};

use crossbeam_channel::{Receiver, Sender};
use pmedian_instance::internal::printable;

use super::answer::Answer;
use super::args::OutputArgs;
use super::destinations::Destinations;
use super::progress::Progress;
use crate::cli::exit::Failure;
use crate::cli::{console, narrator, signals};
use crate::experiment::monitor::{self, Ended};
use crate::experiment::{Recorder, RunFolder, RunResult, RunSpec, assignments};
use crate::instance::Instance;
use crate::solver::{Command, Event, SolveHooks, Status};
use crate::tui;

/// The commands for each solve in turn.
pub(super) struct Orders {
    sender: Sender<Command>,
    receiver: Receiver<Command>,
    interrupted: Arc<AtomicBool>,
}

impl Orders {
    /// From here on, Ctrl-C stops the work rather than the process.
    pub fn from_signals() -> io::Result<Self> {
        let ((sender, receiver), interrupted) = (crossbeam_channel::unbounded(), Arc::new(AtomicBool::new(false)));
        let (stop, flag) = (sender.clone(), Arc::clone(&interrupted));
        signals::on_interrupt(move || {
            flag.store(true, Ordering::Relaxed);
            let _ = stop.send(Command::Stop);
        })?;
        Ok(Self { sender, receiver, interrupted })
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }
}

/// The solves of one command.
pub(super) struct Session<'a> {
    pub instance: &'a Arc<Instance>,
    pub output: &'a OutputArgs,
    pub is_range: bool,
    pub orders: &'a Orders,
}

impl Session<'_> {
    /// Solves at one p, and writes its files.
    pub fn solve(&self, spec: RunSpec, destinations: &Destinations, hooks: SolveHooks) -> Result<Answer, Failure> {
        spec.start_sites(self.instance)?;
        let create = |folder| Recorder::create(RunFolder::new(folder), &spec, self.orders.sender.clone());
        let mut recorder = destinations.folder(spec.p).map(create).transpose().map_err(Failure::usage)?;

        let has_screen = self.output.tui && tui::has_terminal();
        if self.output.tui && !has_screen {
            console::note("note: there is no terminal for `--tui`, so progress is printed as lines");
        }
        let (to_screen, on_screen) = has_screen.then(crossbeam_channel::unbounded).unzip();
        let mut progress = (!self.output.quiet).then(|| Progress::new(spec.p.filter(|_| self.is_range)));
        let mut first_solution_s = None;
        let first = &mut first_solution_s;
        let show = move |event: &Event| {
            *first = first.or_else(|| RunResult::solution_time(event));
            if let (Event::Note { is_warning, text, .. }, None) = (event, &to_screen)
                && (*is_warning || progress.is_some())
            {
                console::note(format_args!("{}: {}", if *is_warning { "warning" } else { "note" }, printable(text)));
            }
            match (&to_screen, &mut progress) {
                // The user may have left the screen already.
                (Some(screen), _) => _ = screen.send(event.clone()),
                (None, Some(progress)) => progress.line(event).into_iter().for_each(console::note),
                (None, None) => {}
            }
        };

        let slot = Arc::new(OnceLock::from(Arc::clone(self.instance)));
        let Ended { outcome, was_cut_short } = thread::scope(|scope| {
            let solve = || monitor::solve(&spec, &slot, hooks, &self.orders.receiver, recorder.as_mut(), show);
            let monitor = scope.spawn(solve);
            if let Some(events) = on_screen {
                let (instance, commands) = (Arc::clone(self.instance), self.orders.sender.clone());
                if let Err(error) = tui::show_solve(spec.clone(), instance, events, commands, self.output.appearance) {
                    console::note(format_args!("warning: the terminal failed: {error}"));
                }
                let _ = self.orders.sender.send(Command::Stop);
            }
            monitor.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })?;

        let conclude = || {
            let served = assignments::of(self.instance, &outcome);
            let recorded = recorder.map(|recorder| recorder.finish(self.instance, &outcome, &served)).transpose();
            let unrecorded = recorded.as_ref().err().map(ToString::to_string);
            let unstored = || RunResult { first_solution_s, ..RunResult::new(&spec, self.instance, &outcome) };
            let result = recorded.ok().flatten().unwrap_or_else(unstored);
            let lacks_certificate =
                spec.asks_for_certificate() && !result.certified && result.status != Status::Interrupted;
            let uncertified = result.message.clone().filter(|_| lacks_certificate && result.status != Status::Failed);
            let answer = Answer::new(result, self.instance, outcome.open_sites, &served);
            let unsaved = destinations.save(self.instance, &answer, &served).err().map(|error| error.to_string());
            Answer { unsaved: unsaved.or(unrecorded).or(uncertified), was_cut_short, ..answer }
        };
        Ok(if self.output.quiet { conclude() } else { narrator::narrated("writing the results", conclude) })
    }
}
