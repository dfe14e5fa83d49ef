//! Showing an experiment's progress: a line for each run that ends and, on a terminal, bars.

use std::collections::HashMap;
use std::thread;
use std::time::Duration;

use crossbeam_channel::Sender;
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use pmedian_instance::internal::printable;

use super::console;
use crate::experiment::{Progress, RunFolder, RunResult, RunSpec};
use crate::report::numbers;
use crate::solver::{Command, Event, Stage, Status};

const REDRAW: Duration = Duration::from_millis(200);

/// The progress of the runs that one process supervises.
pub(super) struct Display {
    bars: MultiProgress,
    overall: ProgressBar,
    /// Each running solve's bar, and the sender that keeps its follower alive.
    running: HashMap<String, (ProgressBar, Sender<Command>)>,
}

impl Display {
    /// For an experiment of `total` runs, of which `done` have ended.
    pub(super) fn new(done: usize, total: usize) -> Self {
        let bars = MultiProgress::new();
        let overall = ProgressBar::new(total as u64).with_position(done as u64);
        let overall = bars.add(overall.with_style(style("[{wide_bar}] {pos}/{len} runs  {elapsed_precise}")));
        if !bars.is_hidden() {
            overall.enable_steady_tick(REDRAW);
        }
        Self { bars, overall, running: HashMap::new() }
    }

    /// For a share of an experiment, whose whole is unknown.
    pub(super) fn uncounted() -> Self {
        Self::new(0, 0)
    }

    pub(super) fn show(&mut self, progress: Progress) {
        match progress {
            Progress::Began(..) if self.bars.is_hidden() => {}
            Progress::Began(spec, folder) => self.begin(spec, folder),
            Progress::Ended(spec, result) => self.end(spec, result),
        }
    }

    fn begin(&mut self, spec: &RunSpec, folder: &RunFolder) {
        let bar = ProgressBar::no_length().with_style(style("{elapsed:>4} {wide_msg}"));
        let bar = self.bars.insert_before(&self.overall, bar.with_message(format!("{}  reading", title(spec))));
        let (events, commands) = folder.attach();
        self.running.insert(spec.id.clone(), (bar.clone(), commands));
        let title = title(spec);
        thread::spawn(move || {
            let mut stage = Stage::Start;
            loop {
                match events.recv_timeout(REDRAW) {
                    Ok(Event::Stage { stage: begun, .. }) => {
                        stage = begun;
                        bar.set_message(format!("{title}  {stage}"));
                    }
                    Ok(Event::Iteration(now)) => {
                        let gap = now.gap().map(|gap| format!("  gap {} %", numbers::percent(gap))).unwrap_or_default();
                        bar.set_message(format!("{title}  {stage}{gap}"));
                    }
                    Err(error) if error.is_disconnected() => return,
                    _ => bar.tick(),
                }
            }
        });
    }

    fn end(&mut self, spec: &RunSpec, result: &RunResult) {
        if let Some((bar, _)) = self.running.remove(&spec.id) {
            bar.finish_and_clear();
            self.bars.remove(&bar);
        }
        self.overall.inc(1);
        let total = self.overall.length().filter(|&total| total > 0).map(|total| total.to_string());
        let count = total.map(|total| format!("[{:>1$}/{total}] ", self.overall.position(), total.len()));
        let line = format!("{}{}: {}", count.unwrap_or_default(), title(spec), ending(result));
        if self.bars.is_hidden() { console::note(line) } else { drop(self.bars.println(line)) }
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        self.overall.finish_and_clear();
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates are constants").progress_chars("=> ")
}

fn title(spec: &RunSpec) -> String {
    printable(&spec.title()).into_owned()
}

fn ending(result: &RunResult) -> String {
    let mut parts = vec![result.status.to_string()];
    parts.extend(result.objective.map(numbers::cost));
    let gap = result.gap.filter(|_| result.status != Status::Optimal);
    parts.extend(gap.map(|gap| format!("gap {} %", numbers::percent(gap))));
    parts.push(format!("{} s", numbers::seconds(result.total_s)));
    parts.extend(result.message.as_deref().map(|message| printable(message).into_owned()));
    parts.join(", ")
}
