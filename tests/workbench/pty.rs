//! A program in a pseudo-terminal, and the screen that it has drawn.

use std::fs::File;
use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::thread;
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

/// Far more than anything takes; it only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(60);
const STEP: Duration = Duration::from_millis(10);

pub struct Pty {
    /// Absent after a hang-up.
    line: Option<(Box<dyn MasterPty + Send>, File)>,
    child: Box<dyn Child + Send + Sync>,
    pub emulator: vt100::Parser,
    /// All that the program has sent.
    pub received: Vec<u8>,
}

impl Pty {
    pub fn start(command: CommandBuilder, cols: u16, rows: u16) -> Self {
        let pty = native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let child = pty.slave.spawn_command(command).unwrap();
        // SAFETY: the master keeps its descriptor open for longer than this borrow.
        let file = unsafe { BorrowedFd::borrow_raw(pty.master.as_raw_fd().unwrap()) }.try_clone_to_owned().unwrap();
        Self {
            line: Some((pty.master, file.into())),
            child,
            emulator: vt100::Parser::new(side(rows), side(cols), 0),
            received: Vec::new(),
        }
    }

    pub fn pid(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.line.as_mut().unwrap().1.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Takes in output for `time`, and returns how many bytes came.
    pub fn listen(&mut self, time: Duration) -> usize {
        let (before, end) = (self.received.len(), Instant::now() + time);
        while Instant::now() < end {
            self.take_in();
        }
        self.received.len() - before
    }

    fn take_in(&mut self) {
        let Some((_, file)) = &mut self.line else { return thread::sleep(STEP) };
        let (mut ready, mut bytes) =
            (libc::pollfd { fd: file.as_raw_fd(), events: libc::POLLIN, revents: 0 }, [0; 1 << 16]);
        // SAFETY: the pointer is to one live `pollfd`, as the count says.
        if unsafe { libc::poll(&mut ready, 1, STEP.as_millis() as i32) } > 0 {
            let count = file.read(&mut bytes).inspect_err(|_| thread::sleep(STEP)).unwrap_or(0);
            self.emulator.process(&bytes[..count]);
            self.received.extend(&bytes[..count]);
        }
    }

    pub fn screen(&self) -> String {
        let screen = self.emulator.screen();
        screen.rows(0, screen.size().1.get()).map(|row| row.trim_end().to_owned() + "\n").collect()
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, mut holds: impl FnMut(&mut Self) -> bool) -> &mut Self {
        let began = Instant::now();
        while !holds(self) {
            assert!(began.elapsed() < PATIENCE, "waited in vain for {what}:\n{}", self.screen());
            self.take_in();
        }
        self
    }

    #[track_caller]
    pub fn sees(&mut self, text: &str) -> &mut Self {
        self.until(&format!("{text:?}"), |pty| pty.screen().contains(text))
    }

    #[track_caller]
    pub fn loses(&mut self, text: &str) -> &mut Self {
        self.until(&format!("{text:?} to go"), |pty| !pty.screen().contains(text))
    }

    /// The screen, once nothing more comes.
    #[track_caller]
    pub fn settled(&mut self) -> String {
        self.until("silence", |pty| pty.listen(Duration::from_millis(300)) == 0).screen()
    }

    pub fn resize(&mut self, cols: u16, rows: u16) -> &mut Self {
        self.emulator.screen_mut().set_size(side(rows), side(cols));
        self.line.as_ref().unwrap().0.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        self
    }

    /// Whether the terminal is as a shell expects it: main screen, cursor, echo and whole lines.
    pub fn is_restored(&self) -> bool {
        let modes = self.line.as_ref().unwrap().0.get_termios().unwrap().local_flags.bits();
        let (screen, cooked) = (self.emulator.screen(), libc::ECHO | libc::ICANON | libc::ISIG);
        !screen.alternate_screen() && !screen.hide_cursor() && modes & cooked == cooked
    }

    pub fn signal(&mut self, signal: i32) -> &mut Self {
        // SAFETY: `kill` touches no memory.
        assert_eq!(unsafe { libc::kill(self.pid() as i32, signal) }, 0);
        self
    }

    /// Closes the terminal under the program.
    pub fn hang_up(&mut self) -> &mut Self {
        self.line = None;
        self
    }

    /// Waits for the program to end, and returns its exit code.
    #[track_caller]
    pub fn exit_code(&mut self) -> u32 {
        self.until("the exit", |pty| pty.child.try_wait().unwrap().is_some()).listen(5 * STEP);
        self.child.wait().unwrap().exit_code()
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}

fn side(cells: u16) -> NonZeroU16 {
    cells.try_into().unwrap()
}
