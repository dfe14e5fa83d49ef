//! Turning Ctrl-C, SIGTERM and a hang-up into an orderly stop.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{io, process, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::exit::Exit;

/// Signals this close together are one request: `timeout` and `make` pass on what the process
/// group has already received.
const ECHO: Duration = Duration::from_millis(500);

/// Calls `stop`, on another thread, at each interrupt. A second Ctrl-C ends the process at once.
pub(crate) fn on_interrupt(stop: impl Fn() + Send + 'static) -> io::Result<()> {
    // `nohup` asks for hang-ups to be ignored, and a handler would undo that.
    let hang_up = (!is_ignored(SIGHUP)).then_some(SIGHUP);
    let mut signals = Signals::new([SIGINT, SIGTERM].into_iter().chain(hang_up))?;
    thread::Builder::new().name("signals".to_owned()).spawn(move || {
        let mut first = None;
        for signal in &mut signals {
            if first.get_or_insert_with(Instant::now).elapsed() > ECHO && signal == SIGINT {
                process::exit(Exit::Interrupted as i32);
            }
            stop();
        }
    })?;
    Ok(())
}

/// A function that says whether an interrupt has come.
pub(crate) fn interrupt_flag() -> io::Result<impl Fn() -> bool> {
    let flag = Arc::new(AtomicBool::new(false));
    let raised = Arc::clone(&flag);
    on_interrupt(move || raised.store(true, Ordering::Relaxed))?;
    Ok(move || flag.load(Ordering::Relaxed))
}

/// Makes a limit on the size of files fail the write, as a full disk does, and not kill the process.
pub(super) fn survive_file_size_limits() {
    // SAFETY: ignoring a signal installs no handler.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with a null new action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0 && current.sa_sigaction == libc::SIG_IGN
    }
}
