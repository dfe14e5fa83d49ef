//! The solver, through the library's public interface.

#[path = "../common/public_data.rs"]
mod data;

mod brute_force;
mod cases;
mod certificates;
mod certified;
mod checkpoints;
mod control;
mod dynamic_program;
mod magnitudes;
mod oracle;
mod ordinary_data;
mod published;
mod questions;
mod random;
mod second_checker;
mod soak;
mod sources;
mod zones;
