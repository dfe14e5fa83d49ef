//! Choosing a file from a list of one folder.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use crossterm::event::{KeyCode, KeyEvent};

use super::list::{Cursor, Filter};
use super::question::Setting;
use crate::tui::keys::{self, Action, Key, Screen};

#[derive(Debug)]
pub(in crate::tui) struct Item {
    pub(in crate::tui) path: PathBuf,
    pub(in crate::tui) name: String,
    /// Absent for a folder.
    pub(in crate::tui) bytes: Option<u64>,
}

#[derive(Debug)]
pub(in crate::tui) struct Picker {
    pub(in crate::tui) folder: PathBuf,
    pub(in crate::tui) filter: Filter,
    pub(in crate::tui) cursor: Cursor,
    /// The setting that the file is for, if it is not the data file itself.
    pub(in crate::tui) setting: Option<Setting>,
    items: Vec<Item>,
}

impl Picker {
    /// Lists `folder`: its parent, its folders and then its files, without hidden ones.
    pub(super) fn of(folder: &Path, setting: Option<Setting>) -> Result<Self> {
        let unreadable = || format!("cannot list {}", folder.display());
        let folder = folder.canonicalize().with_context(unreadable)?;
        let item = |entry: fs::DirEntry| {
            let facts = fs::metadata(entry.path()).ok().filter(|facts| facts.is_dir() || facts.is_file())?;
            let name = entry.file_name().to_string_lossy().into_owned();
            (!name.starts_with('.')).then(|| Item {
                path: entry.path(),
                name,
                bytes: facts.is_file().then_some(facts.len()),
            })
        };
        let mut items: Vec<Item> = fs::read_dir(&folder).with_context(unreadable)?.flatten().filter_map(item).collect();
        items.extend(folder.parent().map(|up| Item { path: up.to_owned(), name: "..".to_owned(), bytes: None }));
        items.sort_by_cached_key(|item| (item.bytes.is_some(), item.name != "..", item.name.to_lowercase()));
        Ok(Self { folder, filter: Filter::default(), cursor: Cursor::default(), setting, items })
    }

    pub(in crate::tui) fn shown(&self) -> Vec<&Item> {
        self.items.iter().filter(|item| self.filter.admits(&item.name)).collect()
    }

    /// The selected item or, if none is shown, the path that was typed.
    fn chosen(&self) -> Result<PathBuf> {
        let (shown, typed) = (self.shown(), &self.filter.0);
        let home = typed.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
        let typed = || home.unwrap_or_else(|| self.folder.join(typed));
        let path = shown.get(self.cursor.index(shown.len())).map_or_else(typed, |item| item.path.clone());
        ensure!(path.is_dir() || path.is_file(), "there is no file {}", path.display());
        Ok(path)
    }

    /// Takes a key, and returns the file or folder that it chooses, if it chooses one.
    pub(super) fn press(&mut self, event: KeyEvent) -> Result<Option<PathBuf>> {
        match event.code {
            KeyCode::Enter | KeyCode::Right => return self.chosen().map(Some),
            KeyCode::Backspace if self.filter.0.pop().is_some() => {}
            KeyCode::Left | KeyCode::Backspace => return Ok(Some(self.folder.join(".."))),
            KeyCode::Char(letter) => {
                self.filter.0.push(letter);
                self.cursor.select(0);
            }
            _ => {
                if let Some(Action::Move(motion)) = keys::action(Screen::Data, Key::of(event)) {
                    self.cursor.go(motion, self.shown().len());
                }
            }
        }
        Ok(None)
    }
}
