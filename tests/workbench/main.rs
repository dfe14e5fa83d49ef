//! The workbench as a user meets it: the real binary, in a pseudo-terminal.

mod attachment;
mod data;
mod desk;
mod journal;
mod journeys;
mod pty;
mod screens;
mod ssh;
mod terminals;
