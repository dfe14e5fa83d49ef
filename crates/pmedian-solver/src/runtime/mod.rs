//! The clock, the limits and the threads of a solve.

pub(crate) mod allocation;
mod clock;
mod control;
mod counter;
mod interrupt;
pub(crate) mod memory;
pub(crate) mod parallel;
mod stop;

pub use clock::Clock;
pub(crate) use control::{Control, Work};
pub(crate) use counter::Counter;
pub(crate) use interrupt::Interrupt;
pub(crate) use stop::{StepResult, Stop};
