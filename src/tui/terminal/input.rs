//! Keys, signals and the hang-up, gathered on one channel.

use std::io::{self, IsTerminal};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, unbounded};
use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
use signal_hook::iterator::{Handle, Signals};

/// How long to wait for another key of a burst. With no time at all, crossterm would not look for one.
const KEY_WAIT: Duration = Duration::from_millis(1);
/// The time between two checks that the terminal is still there, on systems whose `poll` does not tell.
const HANG_UP_INTERVAL: Duration = Duration::from_millis(500);

/// Something from outside.
#[derive(Debug)]
pub(in crate::tui) enum Input {
    /// Every key typed so far. No more are read until [`Inputs::read_on`], so that an editor
    /// started by one of them has the keyboard to itself.
    Keys(Vec<KeyEvent>),
    /// The screen's size changed, or another program may have written on it.
    Disturbed,
    /// `SIGTSTP`.
    Suspend,
    /// `SIGINT` or `SIGQUIT`, which may have been meant for the editor.
    Interrupt,
    /// `SIGTERM`, or the terminal is gone.
    End,
}

/// The threads that listen.
pub(in crate::tui) struct Inputs {
    pub(in crate::tui) channel: Receiver<Input>,
    read_on: Sender<()>,
    signals: Handle,
}

impl Inputs {
    /// Signals are caught from now on; keys wait for the first [`Self::read_on`].
    pub(in crate::tui) fn listen() -> io::Result<Self> {
        let (sender, channel) = unbounded();
        let (read_on, permits) = unbounded();
        let signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGCONT])?;
        let inputs = Self { channel, read_on, signals: signals.handle() };
        let (for_signals, for_hang_up) = (sender.clone(), sender.clone());
        thread::Builder::new().name("signals".into()).spawn(move || forward_signals(signals, &for_signals))?;
        thread::Builder::new().name("hang-up".into()).spawn(move || {
            await_hang_up(io::stdin().as_fd(), cfg!(target_os = "linux"));
            let _ = for_hang_up.send(Input::End);
        })?;
        thread::Builder::new().name("keys".into()).spawn(move || {
            while permits.recv().is_ok() {
                let _ = sender.send(read_keys(&sender).map_or(Input::End, Input::Keys));
            }
        })?;
        Ok(inputs)
    }

    pub(in crate::tui) fn read_on(&self) {
        let _ = self.read_on.send(());
    }
}

impl Drop for Inputs {
    fn drop(&mut self) {
        self.signals.close();
    }
}

fn read_keys(sender: &Sender<Input>) -> io::Result<Vec<KeyEvent>> {
    let mut keys = Vec::new();
    while keys.is_empty() || event::poll(KEY_WAIT)? {
        match event::read()? {
            Event::Key(key) if key.kind != KeyEventKind::Release => keys.extend(as_typed(key)),
            Event::Resize(..) => drop(sender.send(Input::Disturbed)),
            _ => {}
        }
    }
    Ok(keys)
}

/// A slow link can join Esc to the next key, which then reads as Alt; some send Enter as Ctrl-J.
fn as_typed(key: KeyEvent) -> Vec<KeyEvent> {
    match key.code {
        KeyCode::Char('j') if key.modifiers == KeyModifiers::CONTROL => vec![KeyCode::Enter.into()],
        KeyCode::Char(_) | KeyCode::Enter | KeyCode::Tab | KeyCode::Backspace
            if key.modifiers.contains(KeyModifiers::ALT) =>
        {
            [vec![KeyCode::Esc.into()], as_typed(KeyEvent::new(key.code, key.modifiers - KeyModifiers::ALT))].concat()
        }
        _ => vec![key],
    }
}

fn forward_signals(mut signals: Signals, sender: &Sender<Input>) {
    for signal in &mut signals {
        let _ = sender.send(match signal {
            SIGTSTP => Input::Suspend,
            SIGCONT => Input::Disturbed,
            SIGINT | SIGQUIT => Input::Interrupt,
            _ => Input::End,
        });
    }
}

/// Returns once `terminal` is gone. `SIGHUP` does not reach every process on a terminal, and crossterm reads a dead one
/// for ever, so the line itself is watched. Linux's `poll` reports a hang-up, and that of macOS does not. On both, a
/// line that has hung up no longer answers as a terminal.
fn await_hang_up(terminal: BorrowedFd, can_poll: bool) {
    let mut line = libc::pollfd { fd: terminal.as_raw_fd(), events: 0, revents: 0 };
    while terminal.is_terminal() {
        // SAFETY: the pointer is to one live `pollfd`, as the count says.
        if can_poll && unsafe { libc::poll(&mut line, 1, -1) } > 0 {
            return;
        }
        thread::sleep(HANG_UP_INTERVAL);
    }
}

#[cfg(test)]
mod tests {
    use std::fs::OpenOptions;
    use std::os::unix::fs::OpenOptionsExt;

    use portable_pty::{PtySize, native_pty_system};

    use super::*;

    #[test]
    fn a_hang_up_is_noticed_with_and_without_poll() {
        for can_poll in [false, cfg!(target_os = "linux")] {
            let pty = native_pty_system().openpty(PtySize::default()).unwrap();
            let name = pty.master.tty_name().unwrap();
            let line = OpenOptions::new().read(true).custom_flags(libc::O_NOCTTY).open(name).unwrap();
            let (sender, noticed) = unbounded();
            thread::spawn(move || {
                await_hang_up(line.as_fd(), can_poll);
                sender.send(())
            });
            assert!(noticed.recv_timeout(Duration::from_millis(100)).is_err());
            drop(pty);
            noticed.recv_timeout(Duration::from_secs(60)).unwrap();
        }
    }

    #[test]
    fn escape_that_arrives_with_enter_still_cancels_a_question_first() {
        let joined = |code, modifiers| as_typed(KeyEvent::new(code, modifiers | KeyModifiers::ALT));
        let expected = [KeyCode::Esc, KeyCode::Enter].map(KeyEvent::from);
        assert_eq!(joined(KeyCode::Enter, KeyModifiers::NONE), expected);
        assert_eq!(joined(KeyCode::Char('j'), KeyModifiers::CONTROL), expected);
        assert_eq!(joined(KeyCode::Up, KeyModifiers::NONE).len(), 1);
    }
}
