//! What takes over the keyboard for a moment: the help, a list of files, a line to type, or a question.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use crossterm::event::{Event, KeyCode, KeyEvent};
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

use super::form::Field;
use super::list::Cursor;
use super::picker::Picker;
use super::question::Setting;
use super::{App, Notice, saving};
use crate::experiment::{iterations_csv, write_atomically};
use crate::solver::{Command, Value};
use crate::tui::keys::{self, Action, Key};
use crate::tui::text;

#[derive(Debug)]
pub(in crate::tui) enum Dialog {
    Help(Cursor),
    Picker(Picker),
    Prompt { label: String, input: Input, purpose: Purpose },
    Question { text: String, pending: PendingAction },
}

/// What a typed line is for.
#[derive(Clone, Copy, Debug)]
pub(in crate::tui) enum Purpose {
    Filter,
    Value(Field),
    ExportResults,
    ExportIterations,
    SaveSettings,
    Budget,
    DataSetting(Setting),
    /// The p of a data file, which is solved once it has one.
    CountsToSolve,
    SaveData,
}

/// What a question guards.
#[derive(Debug)]
pub(in crate::tui) enum PendingAction {
    StopRun,
    StopExperiment,
    Relaunch,
    Write { path: PathBuf, content: Vec<u8>, what: String },
}

impl App {
    pub(super) fn prompt(&mut self, label: impl Into<String>, start: impl Into<String>, purpose: Purpose) {
        self.dialog = Some(Dialog::Prompt { label: label.into(), input: Input::new(start.into()), purpose });
    }

    pub(super) fn ask(&mut self, text: impl Into<String>, pending: PendingAction) {
        self.dialog = Some(Dialog::Question { text: text.into(), pending });
    }

    /// Gives a key to the dialog, which stays open only if it is put back.
    pub(super) fn answer(&mut self, dialog: Dialog, key: KeyEvent) -> Result<()> {
        match (dialog, key.code) {
            (Dialog::Help(mut cursor), _) => {
                if let Some(Action::Move(motion)) = keys::action(self.screen, Key::of(key)) {
                    cursor.scroll(motion);
                    self.dialog = Some(Dialog::Help(cursor));
                }
            }
            (Dialog::Picker(_), KeyCode::Esc) => {}
            (Dialog::Picker(picker), _) => self.answer_picker(picker, key)?,
            (Dialog::Question { pending, .. }, KeyCode::Char('y' | 'Y') | KeyCode::Enter) => self.commit(pending)?,
            (Dialog::Question { .. }, _) => {}
            (Dialog::Prompt { purpose, .. }, KeyCode::Esc) => self.preview(purpose, ""),
            (Dialog::Prompt { label, input, purpose }, KeyCode::Enter) => {
                // What was typed stays, to be put right.
                let submitted = self.submit(purpose, input.value().trim());
                submitted.inspect_err(|_| self.dialog = Some(Dialog::Prompt { label, input, purpose }))?;
            }
            (Dialog::Prompt { label, mut input, purpose }, _) => {
                input.handle_event(&Event::Key(key));
                self.preview(purpose, input.value());
                self.dialog = Some(Dialog::Prompt { label, input, purpose });
            }
        }
        Ok(())
    }

    /// Lists the folder of the data file, or else the working directory.
    pub(super) fn pick_file(&mut self, setting: Option<Setting>) -> Result<()> {
        ensure!(self.flag_reader.is_some(), "this is a single solve: `pmedian FILE` opens a data file");
        let beside = self.data.as_ref().and_then(|data| data.file.parent()).filter(|folder| folder.is_dir());
        self.dialog = Some(Dialog::Picker(Picker::of(beside.unwrap_or(Path::new(".")), setting)?));
        Ok(())
    }

    /// Gives a key to the picker, which stays open until a file is chosen.
    fn answer_picker(&mut self, mut picker: Picker, event: KeyEvent) -> Result<()> {
        let chosen = picker.press(event);
        let setting = picker.setting;
        self.dialog = Some(Dialog::Picker(picker));
        match chosen? {
            Some(folder) if folder.is_dir() => self.dialog = Some(Dialog::Picker(Picker::of(&folder, setting)?)),
            Some(file) => {
                self.dialog = None;
                let here = Path::new(".").canonicalize().unwrap_or_default();
                let file = file.strip_prefix(here).unwrap_or(&file);
                match setting {
                    Some(setting) => self.set_data(setting, &file.to_string_lossy())?,
                    None => self.open_data(file.to_owned()),
                }
            }
            None => {}
        }
        Ok(())
    }

    /// A filter works as it is typed.
    fn preview(&mut self, purpose: Purpose, typed: &str) {
        if let (Purpose::Filter, Some((filter, cursor))) = (purpose, self.list()) {
            typed.clone_into(&mut filter.0);
            cursor.select(0);
        }
    }

    fn submit(&mut self, purpose: Purpose, typed: &str) -> Result<()> {
        let path = match (typed.strip_prefix("~/"), std::env::home_dir()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ => PathBuf::from(typed),
        };
        let (content, what) = match purpose {
            Purpose::DataSetting(setting) => return self.set_data(setting, typed),
            _ if typed.is_empty() => return Ok(()),
            Purpose::Filter => return Ok(()),
            Purpose::Value(field) => return Ok(self.form.set(field, &Value::parse(typed))?),
            Purpose::Budget => return self.start_race(typed),
            Purpose::CountsToSolve => return self.set_data(Setting::Counts, typed).and_then(|()| self.solve_data()),
            Purpose::SaveData => (self.data_experiment(&path)?.into_bytes(), "the experiment".to_owned()),
            Purpose::ExportResults => {
                (self.results.csv(&self.session), text::counted(self.results.rows(&self.session).len(), "run"))
            }
            Purpose::ExportIterations => {
                let iterations = self.session.current_feed().map_or(&[][..], |feed| &feed.history.iterations);
                (iterations_csv(iterations), text::counted(iterations.len(), "iteration"))
            }
            Purpose::SaveSettings => {
                let text = saving::standalone(&path, &self.run()?.spec, &self.form.draft)?;
                (text.into_bytes(), "the settings".to_owned())
            }
        };
        if path.is_dir() {
            bail!("{} is a folder", path.display());
        }
        if path.exists() {
            self.ask(format!("Replace {}?", path.display()), PendingAction::Write { path, content, what });
            return Ok(());
        }
        self.commit(PendingAction::Write { path, content, what })
    }

    fn commit(&mut self, pending: PendingAction) -> Result<()> {
        match pending {
            PendingAction::StopRun => self.session.command(Command::Stop),
            PendingAction::StopExperiment => self.stop_experiment(),
            PendingAction::Relaunch => self.launch(true),
            PendingAction::Write { path, content, what } => {
                replace(&path, &content)?;
                self.tasks.reread();
                self.notice = Some(Notice::Done(format!("Wrote {what} to {}", path.display())));
                Ok(())
            }
        }
    }
}

/// Writes a file in one step. A link still leads to it afterwards, and its permissions stay.
fn replace(path: &Path, content: &[u8]) -> Result<()> {
    let Ok(old) = path.metadata() else { return Ok(write_atomically(path, content)?) };
    if !old.is_file() || old.permissions().readonly() {
        bail!("{} is not a file that may be replaced", path.display());
    }
    write_atomically(&path.canonicalize()?, content)?;
    Ok(std::fs::set_permissions(path, old.permissions())?)
}
