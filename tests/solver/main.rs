//! The solver, through the library's public interface.

mod brute_force;
mod cases;
mod control;
mod published;
mod random;
