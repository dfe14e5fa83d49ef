//! Holds the encoded steps until the solve ends, when it is known which of them the proof needs, and in what order.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Mutex;

use crate::runtime::parallel::lock;

/// The steps are moved from memory to a file whenever they reach this many bytes.
const BUFFER_BYTES: usize = 16 << 20;

#[derive(Default)]
struct State {
    /// The bytes that follow those in the file.
    buffer: Vec<u8>,
    file: Option<File>,
    file_bytes: u64,
    /// The first write that failed. Nothing is kept after it.
    error: Option<io::Error>,
    largest_multiplier: f64,
}

pub(super) struct Spool {
    /// Where the file is created. Its name is removed at once, so that its space is freed however the process ends.
    path: PathBuf,
    state: Mutex<State>,
}

impl Spool {
    pub fn new(path: PathBuf) -> Self {
        Self { path, state: Mutex::default() }
    }

    /// Keeps `bytes`, and returns where they are.
    pub fn append(&self, bytes: &[u8]) -> Range<u64> {
        let state = &mut *lock(&self.state);
        let start = state.file_bytes + state.buffer.len() as u64;
        if state.error.is_none() {
            state.buffer.extend_from_slice(bytes);
            if let Some(Err(error)) = (state.buffer.len() >= BUFFER_BYTES).then(|| self.flush(state)) {
                // Dropping the file gives a full disk its space back, for the run's other files.
                *state = State { error: Some(error), ..State::default() };
            }
        }
        start..start + bytes.len() as u64
    }

    fn flush(&self, state: &mut State) -> io::Result<()> {
        let file = match &mut state.file {
            Some(file) => file,
            none => {
                let file = File::options().read(true).write(true).create(true).truncate(true).open(&self.path)?;
                fs::remove_file(&self.path)?;
                none.insert(file)
            }
        };
        file.write_all(&state.buffer)?;
        state.file_bytes += state.buffer.len() as u64;
        state.buffer.clear();
        Ok(())
    }

    /// Notes that a step has a multiplier of this size.
    pub fn note_multiplier(&self, multiplier: f64) {
        let largest = &mut lock(&self.state).largest_multiplier;
        *largest = largest.max(multiplier);
    }

    pub fn largest_multiplier(&self) -> f64 {
        lock(&self.state).largest_multiplier
    }

    /// The error of the write that failed, if one did.
    pub fn take_error(&self) -> Option<io::Error> {
        lock(&self.state).error.take()
    }

    /// Copies the bytes that one call of [`Spool::append`] kept. Nothing may be appended afterwards.
    pub fn copy(&self, range: &Range<u64>, to: &mut dyn Write) -> io::Result<()> {
        let state = &mut *lock(&self.state);
        let length = (range.end - range.start) as usize;
        match &mut state.file {
            Some(file) if range.start < state.file_bytes => {
                let mut bytes = vec![0; length];
                file.seek(SeekFrom::Start(range.start))?;
                file.read_exact(&mut bytes)?;
                to.write_all(&bytes)
            }
            _ => to.write_all(&state.buffer[(range.start - state.file_bytes) as usize..][..length]),
        }
    }
}
