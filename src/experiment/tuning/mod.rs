//! `pmedian tune`: racing configurations of an experiment on some of its problems, and testing the winner on the rest.

mod race;
mod round;
mod space;
mod statistics;
#[cfg(test)]
pub(crate) mod tests;
mod tuned;
mod tuner;
mod verdict;

pub(crate) use race::Race;
pub(crate) use round::{ConfigurationId, Dropped, Entrant, Purpose, Round};
pub(crate) use statistics::Estimate;
pub(crate) use tuner::Tuner;
pub(crate) use verdict::{Effect, Gain};
