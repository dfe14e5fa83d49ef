//! What a release promises: a first start, help, the tutorial, and old files that still open.

#[allow(dead_code, reason = "the workbench's tests use the rest")]
#[path = "../workbench/pty.rs"]
mod pty;
#[allow(dead_code, reason = "the experiments' tests use the rest")]
#[path = "../experiments/support.rs"]
mod support;

mod first_start;
mod help;
mod manual;
mod old_files;
mod platforms;
mod promises;
mod structure;
mod tutorial;
