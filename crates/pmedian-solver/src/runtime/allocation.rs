//! Keeping a solve's incumbent when an allocation fails, as it does under `ulimit -v`.
//!
//! Neither Rust nor HiGHS's C interface can return from a failed allocation. So a thread of the search that meets one
//! waits for ever, and the caller, which holds an [`AllocationWatch`], ends the solve with what its events have shown.
//! A program that never makes a watch is not affected, and ends as it would otherwise.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;
use std::{ptr, thread};

use super::memory;

/// Under a limit on the address space, a block of this size is held back for writing the result.
const RESERVE_LAYOUT: Layout = Layout::new::<[u8; 32 << 20]>();

static RESERVE: AtomicPtr<u8> = AtomicPtr::new(ptr::null_mut());
static IS_WATCHED: AtomicBool = AtomicBool::new(false);
static FAILURES: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static IS_SEARCH_THREAD: Cell<bool> = const { Cell::new(false) };
}

/// C++ calls this function when `new` fails, and tries again if it returns.
type NewHandler = Option<extern "C" fn()>;

unsafe extern "C" {
    /// `std::set_new_handler`, which has this name in both libstdc++ and libc++.
    #[link_name = "_ZSt15set_new_handlerPFvvE"]
    safe fn set_new_handler(handler: NewHandler) -> NewHandler;
}

extern "C" fn on_failed_new() {
    if !on_failed_allocation() {
        // With no handler, `new` throws `std::bad_alloc`, as other libraries in the process expect.
        set_new_handler(None);
    }
}

/// Marks the calling thread as one that runs a search, and nothing else.
pub(crate) fn mark_search_thread() {
    IS_SEARCH_THREAD.set(true);
}

/// To be called when an allocation has failed. On a thread of a watched search it never returns. On any other it frees
/// the reserve, and returns whether there was one, so that the allocation is worth trying again. It allocates nothing.
pub fn on_failed_allocation() -> bool {
    if IS_SEARCH_THREAD.get() && IS_WATCHED.load(SeqCst) {
        FAILURES.fetch_add(1, SeqCst);
        loop {
            thread::sleep(Duration::from_secs(3600));
        }
    }
    let had_reserve = free_reserve();
    FAILURES.fetch_add(had_reserve.into(), SeqCst);
    had_reserve
}

fn free_reserve() -> bool {
    let block = RESERVE.swap(ptr::null_mut(), SeqCst);
    if !block.is_null() {
        // SAFETY: the block came from `System` with this layout, and the swap has given it to this thread alone.
        unsafe { System.dealloc(block, RESERVE_LAYOUT) };
    }
    !block.is_null()
}

/// Tells whether an allocation has failed since it was made.
#[derive(Debug)]
pub(crate) struct Failures(usize);

impl Failures {
    pub fn from_now() -> Self {
        Self(FAILURES.load(SeqCst))
    }

    pub fn any(&self) -> bool {
        FAILURES.load(SeqCst) != self.0
    }
}

/// Held by a caller that solves on another thread, and can end without that thread. Once a process has made one, it must
/// hold one during each of its solves.
#[derive(Debug)]
pub struct AllocationWatch(Failures);

impl AllocationWatch {
    pub fn begin() -> Self {
        IS_WATCHED.store(true, SeqCst);
        // A handler that the program has set for itself stays.
        if let Some(earlier) = set_new_handler(Some(on_failed_new)) {
            set_new_handler(Some(earlier));
        }
        if memory::address_limit_mib().is_some() {
            // SAFETY: the layout's size is not 0, and a block that is replaced came from this same call.
            unsafe {
                let replaced = RESERVE.swap(System.alloc(RESERVE_LAYOUT), SeqCst);
                if !replaced.is_null() {
                    System.dealloc(replaced, RESERVE_LAYOUT);
                }
            }
        }
        Self(Failures::from_now())
    }

    /// Whether the solve has run out of memory, and may never return.
    pub fn has_failed(&self) -> bool {
        self.0.any()
    }
}

impl Drop for AllocationWatch {
    fn drop(&mut self) {
        free_reserve();
    }
}
