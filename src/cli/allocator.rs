//! Refusing in words an input that does not fit in memory, wherever in a reader the memory runs out, and keeping
//! the incumbent of a solve that does not.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};
use std::ptr;

use pmedian_instance::internal::Activity;
use pmedian_solver::internal::on_failed_allocation;

use super::exit::Exit;
use crate::experiment::OUT_OF_MEMORY;
use crate::tui;

/// The system's allocator, which on failing names the file that was being read.
pub struct Allocator;

// SAFETY: each call is passed to `System` as it came, and its answer is returned as it is. A failed call changes
// nothing, so it may be made again.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(|| unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(|| unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(|| unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn checked(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = allocate();
    if block.is_null() { after_failure(&allocate) } else { block }
}

#[cold]
fn after_failure(allocate: &dyn Fn() -> *mut u8) -> *mut u8 {
    let block = if on_failed_allocation() { allocate() } else { ptr::null_mut() };
    if block.is_null() {
        refuse_reading();
    }
    block
}

/// Ends the process if a reading is what failed. It allocates nothing.
fn refuse_reading() {
    let Some(Activity { file, .. }) = Activity::starved() else { return };
    // The lock is never given back, so that a second thread that fails says nothing.
    let mut stderr = io::stderr().lock();
    tui::release_terminal();
    let _ = writeln!(stderr, "error: {file}: reading it takes {OUT_OF_MEMORY}");
    // SAFETY: `_exit` touches no memory. Unlike `exit`, it runs no handler that might allocate.
    unsafe { libc::_exit(Exit::Usage as i32) }
}

/// Under `ulimit -v`, keeps glibc's arenas to an eighth of the address space. It gives each thread one of 64 MiB, which
/// would otherwise leave a small limit no room for the solver's stacks.
pub(super) fn limit_arenas() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if let Some(limit_mib) = pmedian_solver::internal::address_limit_mib() {
        // SAFETY: the call only sets a parameter of the allocator.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, ((limit_mib / (8.0 * 64.0)) as libc::c_int).max(1)) };
    }
}
