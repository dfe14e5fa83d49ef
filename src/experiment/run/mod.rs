//! Solving and recording one run, and following its journal.

mod checkpoint;
pub(crate) mod follower;
pub(crate) mod monitor;
pub(crate) mod recorder;
pub(crate) mod start;
pub(crate) mod watchdog;
pub(crate) mod worker;
