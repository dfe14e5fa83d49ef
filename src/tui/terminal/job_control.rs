//! Stopping the process as Ctrl-Z would, had the workbench not taken the key and the signal over.

use std::{mem, ptr};

/// Who is to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tui) enum Stop {
    /// This process, which was sent `SIGTSTP`.
    Process,
    /// The shell's whole job, such as the `make` that started this process.
    Job,
}

/// Runs `work` with `SIGTSTP` back at its default action.
///
/// Raising `SIGSTOP` instead would hang a workbench that has no shell to continue it, as under
/// `ssh -t`; there the kernel drops `SIGTSTP`.
pub(super) fn while_stoppable<T>(work: impl FnOnce() -> T) -> T {
    // SAFETY: a zeroed `sigaction` is valid, and means the default action with no flags.
    let (default, mut ours): (libc::sigaction, libc::sigaction) = unsafe { (mem::zeroed(), mem::zeroed()) };
    // SAFETY: both pointers are to live values.
    unsafe { libc::sigaction(libc::SIGTSTP, &default, &mut ours) };
    let result = work();
    // SAFETY: this puts back the action that the call above returned.
    unsafe { libc::sigaction(libc::SIGTSTP, &ours, ptr::null_mut()) };
    result
}

pub(super) fn stop(whom: Stop) {
    let target = match whom {
        Stop::Process => std::process::id() as libc::pid_t,
        Stop::Job => 0,
    };
    // SAFETY: `kill` touches no memory.
    unsafe { libc::kill(target, libc::SIGTSTP) };
}
