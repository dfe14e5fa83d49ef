//! `pmedian run`, `stop` and `report`, through the real binary.

#[path = "../common/public_data.rs"]
mod data;

mod checkpoints;
mod faults;
mod plans;
mod reading;
mod references;
mod reports;
mod resuming;
mod running;
mod shipped;
mod slurm;
mod support;
mod tools;
mod tuning;
