//! Runs long tasks in parallel, each on a thread of its own.
//!
//! Each thread is a rayon pool of size one. So a task can block while it waits for another without stalling work that
//! the other needs, and the parallel loops inside a task stay on its thread.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use super::{allocation, memory};

/// The stack size of each solver thread. It is large because subsolvers nest.
pub(crate) const STACK_BYTES: usize = 16 << 20;

/// A pool of threads for a search.
pub(crate) fn pool(threads: usize) -> Result<ThreadPool, ThreadPoolBuildError> {
    let builder = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
    builder.start_handler(|_| allocation::mark_search_thread()).build()
}

/// The number of threads that the caller may use. Inside a task of [`run`], it is 1.
pub(crate) fn size() -> usize {
    rayon::current_num_threads()
}

/// Locks `mutex` even if it is poisoned. A panic or an interrupt ends the solve, so half-updated data does no harm.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on all `tasks` at once, one thread for each, and waits for them. A panic in any is then passed on.
pub(crate) fn run<T: Send>(tasks: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    let in_own_pool = |task: T| {
        allocation::mark_search_thread();
        match pool(1) {
            Ok(pool) => pool.install(|| work(task)),
            Err(_) => work(task),
        }
    };
    thread::scope(|scope| {
        let spawn = |task| {
            thread::Builder::new().spawn_scoped(scope, || in_own_pool(task)).unwrap_or_else(|error| {
                // Under a limit on the address space, the cause is that the thread's stack did not fit.
                if memory::address_limit_mib().is_some() {
                    allocation::on_failed_allocation();
                }
                panic!("cannot start a thread: {error}")
            })
        };
        let threads: Vec<_> = tasks.into_iter().map(spawn).collect();
        let results: Vec<_> = threads.into_iter().map(|thread| thread.join()).collect();
        results.into_iter().collect::<Result<(), _>>().unwrap_or_else(|payload| std::panic::resume_unwind(payload));
    });
}

/// Runs `work` on each of `tasks`, with at most [`size`] threads. Each free thread takes the next task in order.
pub(crate) fn share<T: Send>(tasks: Vec<T>, work: impl Fn(T) + Sync) {
    let threads = size().min(tasks.len());
    if threads <= 1 {
        return tasks.into_iter().for_each(work);
    }
    let queue = Mutex::new(tasks.into_iter());
    run(0..threads, |_| std::iter::from_fn(|| lock(&queue).next()).for_each(&work));
}
