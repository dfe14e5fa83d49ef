//! A data file that is being looked at: how it is read, and the question that is asked of it.
//!
//! Each setting but p and the limits is a flag of `pmedian solve`, so a file is read here exactly as it is there.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::ValueEnum;

use super::dialog::Purpose;
use super::list::Cursor;
use super::map::MapData;
use super::question::{Setting, Typed, counts, interpret};
use super::{App, saving};
use crate::experiment::{Counts, create_folder, slug, write_atomically};
use crate::instance::Objective;
use crate::instance::formats::{self, InputSpec};
use crate::tui::keys::{Action, Screen, Step};

/// Reads words as the input flags of `pmedian solve` for a file, or says what is wrong with them.
pub(crate) type FlagReader = fn(&Path, &[String]) -> Result<InputSpec, String>;

/// What reading the file has shown.
#[derive(Debug, Default)]
pub(in crate::tui) struct Reading {
    /// Absent if the file was refused.
    pub(in crate::tui) map: Option<MapData>,
    /// What was understood, or why the file was refused.
    pub(in crate::tui) summary: String,
    /// The warnings, and then the other notes. Each says whether it is a warning.
    pub(in crate::tui) notes: Vec<(bool, String)>,
    /// The flags of each reading that the refusal or a warning offers.
    alternatives: Vec<String>,
    /// The p that the file gives.
    p: Option<usize>,
}

impl Reading {
    pub(super) fn of(input: &InputSpec) -> Self {
        match input.resolve(Path::new(".")).and_then(|input| formats::read(&input)) {
            Ok(mut loaded) => {
                loaded.notes.sort_by_key(|note| !note.is_warning);
                Self {
                    notes: loaded.notes.iter().map(|note| (note.is_warning, note.text.clone())).collect(),
                    alternatives: loaded.notes.into_iter().flat_map(|note| note.alternatives).collect(),
                    map: Some(MapData::new(Arc::new(loaded.instance))),
                    summary: loaded.summary,
                    p: loaded.p,
                }
            }
            Err(error) => Self { summary: error.to_string(), alternatives: error.alternatives, ..Self::default() },
        }
    }
}

/// A line that the cursor can be on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::tui) enum Row {
    /// The flags of one reading of the file.
    Alternative(String),
    Setting(Setting),
}

#[derive(Debug)]
pub(in crate::tui) struct Data {
    pub(in crate::tui) file: PathBuf,
    pub(in crate::tui) cursor: Cursor,
    /// The latest reading that has ended.
    pub(in crate::tui) reading: Reading,
    /// Whether the file is being read again, so that `reading` is out of date.
    pub(in crate::tui) is_reading: bool,
    typed: Typed,
    /// The earlier values of `typed`, the latest last.
    earlier: Vec<Typed>,
    input: InputSpec,
}

impl Data {
    pub(in crate::tui) fn rows(&self) -> Vec<Row> {
        let alternatives = self.reading.alternatives.iter().cloned().map(Row::Alternative);
        alternatives.chain(Setting::ALL.map(Row::Setting)).collect()
    }

    pub(in crate::tui) fn text(&self, setting: Setting) -> Option<&str> {
        self.typed.get(&setting).map(String::as_str)
    }

    /// What holds while nothing is typed for `setting`.
    pub(in crate::tui) fn default_text(&self, setting: Setting) -> String {
        match (setting, self.reading.p) {
            (Setting::Counts, Some(p)) => format!("{p}, from the file"),
            (Setting::Counts, None) if self.lacks_p() => "needed".to_owned(),
            (Setting::Objective, _) => self.input.objective.unwrap_or_default().to_string(),
            _ => String::new(),
        }
    }

    fn lacks_p(&self) -> bool {
        let needs_p = self.reading.map.as_ref().is_some_and(|map| map.instance.question().needs_p());
        needs_p && self.reading.p.is_none() && self.text(Setting::Counts).is_none()
    }

    /// Takes a reading, unless the flags have changed since it began.
    pub(super) fn hear(&mut self, (input, reading): (InputSpec, Reading)) {
        if input == self.input {
            // The cursor goes to the first choice if there is a new one, and otherwise stays on its setting.
            let is_new = !reading.alternatives.is_empty() && reading.alternatives != self.reading.alternatives;
            let setting = self.cursor.index(usize::MAX).saturating_sub(self.reading.alternatives.len());
            self.cursor.select(if is_new { 0 } else { setting + reading.alternatives.len() });
            (self.reading, self.is_reading) = (reading, false);
        }
    }

    /// The values of p, once the instance is known to allow them.
    fn checked_counts(&self) -> Result<Option<Counts>> {
        ensure!(!self.is_reading, "the file is still being read");
        let instance = &self.reading.map.as_ref().context("the file cannot be read as it is: see above")?.instance;
        ensure!(!self.lacks_p(), "it needs a p");
        let counts = counts(&self.typed)?;
        match &counts {
            Some(counts) => counts.ends().try_for_each(|p| instance.sites_to_open(Some(p)).map(drop))?,
            None => drop(instance.sites_to_open(self.reading.p)?),
        }
        Ok(counts)
    }
}

impl App {
    pub(super) fn open_data(&mut self, file: PathBuf) {
        let input = InputSpec::file(&file);
        self.tasks.read_data(input.clone());
        let (cursor, reading, typed, earlier) = Default::default();
        self.data = Some(Data { file, cursor, reading, is_reading: true, typed, earlier, input });
        self.screen = Screen::Data;
    }

    fn open_file(&mut self) -> Result<&mut Data> {
        self.data.as_mut().context("no data file is open: o opens one")
    }

    pub(super) fn act_on_data(&mut self, action: Action) -> Result<()> {
        let data = self.open_file()?;
        let mut rows = data.rows();
        let count = rows.len();
        match (action, rows.swap_remove(data.cursor.index(count))) {
            (Action::Move(motion), _) => data.cursor.go(motion, count),
            (Action::Change, Row::Alternative(flags)) => {
                ensure!(!data.is_reading, "the file is still being read");
                let flags = format!("{} {flags}", data.text(Setting::Flags).unwrap_or_default());
                self.set_data(Setting::Flags, flags.trim())?;
            }
            (Action::Change | Action::Across(_), Row::Setting(Setting::Objective)) => {
                let (all, step) =
                    (Objective::value_variants(), if let Action::Across(step) = action { step } else { Step::Forth });
                let at = all.iter().position(|&it| it == data.input.objective.unwrap_or_default()).unwrap_or(0);
                let next = Some(all[step.around(at, all.len())]).filter(|&next| next != Objective::default());
                self.set_data(Setting::Objective, &next.map(|next| next.to_string()).unwrap_or_default())?;
            }
            (Action::Change, Row::Setting(setting @ (Setting::Sites | Setting::Weights))) => {
                self.pick_file(Some(setting))?
            }
            (Action::Change, Row::Setting(setting)) => self.ask_for(setting, Purpose::DataSetting(setting))?,
            (Action::Default, Row::Setting(setting)) => self.set_data(setting, "")?,
            (Action::Undo, _) => {
                let typed = data.earlier.pop().context("there is nothing to undo")?;
                self.retype(typed)?;
            }
            (Action::Solve, _) if data.lacks_p() => self.ask_for(Setting::Counts, Purpose::CountsToSolve)?,
            (Action::Solve, _) => self.solve_data()?,
            (Action::SaveAs, _) => {
                data.checked_counts()?;
                let name = format!("{}.toml", slug(&data.input.name()));
                let path = self.experiments.folder.clone().unwrap_or_default().join(name);
                self.prompt("Save as", path.to_string_lossy(), Purpose::SaveData);
            }
            _ => {}
        }
        Ok(())
    }

    fn ask_for(&mut self, setting: Setting, purpose: Purpose) -> Result<()> {
        let (name, hint, text) = (setting.name(), setting.hint(), self.open_file()?.text(setting).map(str::to_owned));
        self.prompt(format!("{name} ({hint})"), text.unwrap_or_default(), purpose);
        Ok(())
    }

    /// Gives `setting` this text, or none if it is empty. Text that it cannot take changes nothing.
    pub(super) fn set_data(&mut self, setting: Setting, text: &str) -> Result<()> {
        let before = self.open_file()?.typed.clone();
        let mut typed = before.clone();
        typed.insert(setting, text.to_owned());
        typed.retain(|_, text| !text.is_empty());
        self.retype(typed)?;
        self.open_file()?.earlier.push(before);
        Ok(())
    }

    /// Replaces all settings, and reads the file again if its flags have changed.
    fn retype(&mut self, typed: Typed) -> Result<()> {
        let (Some(data), Some(read_flags)) = (&mut self.data, self.flag_reader) else { return Ok(()) };
        let input = read_flags(&data.file, &interpret(&typed)?.0).map_err(|cause| anyhow!(cause))?;
        // The keyboard is on standard input.
        ensure!(input.files().all(|file| file != Path::new("-")), "the workbench cannot read standard input");
        if input != data.input {
            self.tasks.read_data(input.clone());
            (data.input, data.is_reading) = (input, true);
        }
        data.typed = typed;
        Ok(())
    }

    /// The text of an experiment of the data file, which is to be stored at `path`. Its folder is created.
    pub(super) fn data_experiment(&mut self, path: &Path) -> Result<String> {
        let data = self.open_file()?;
        let (counts, input) = (data.checked_counts()?, data.input.resolve(Path::new("."))?);
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).map_or(Ok(()), create_folder)?;
        let description = format!("{} of {}", input.objective.unwrap_or_default(), data.file.display());
        saving::experiment(path, &description, &input, counts.as_ref(), &interpret(&data.typed)?.1)
    }

    /// Writes the data file's experiment beside the output folders, and launches it.
    pub(super) fn solve_data(&mut self) -> Result<()> {
        let path = Path::new("output").join(format!("{}-data.toml", slug(&self.open_file()?.input.name())));
        if self.experiments.find(&path).is_some_and(|entry| entry.is_active()) {
            bail!("its last solve is still running: press 1, and stop it with s");
        }
        write_atomically(&path, self.data_experiment(&path)?.as_bytes())?;
        self.tasks.add(path);
        Ok(())
    }
}
