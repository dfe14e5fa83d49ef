//! Why data do not make an instance.

use super::Objective;

/// A fault in the data handed to [`Instance`](super::Instance), or in what is asked of it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum InstanceError {
    #[error("an instance needs at least one client and one site")]
    Empty,
    #[error("{count} {what} are more than the limit of {limit}")]
    TooMany { what: &'static str, count: usize, limit: usize },
    #[error("expected {expected} {what}, found {found}")]
    WrongCount { what: &'static str, expected: usize, found: usize },
    #[error("{what} is {value}: it must be a number from {min} to {max:e}")]
    OutOfRange { what: String, value: f64, min: f64, max: f64 },
    #[error("{what} {position} does not exist: there are {count}")]
    NoSuch { what: &'static str, position: usize, count: usize },
    #[error("client {client} and site {site} are given two different costs")]
    ConflictingPair { client: usize, site: usize },
    #[error("the vector of {what} {position} is all zeros, so it has no direction for the cosine metric")]
    NoDirection { what: &'static str, position: usize },
    #[error(
        "the lengths add up to {total:e} and a typical one is {median:e}, so they cannot be added precisely; \
         leave out the edges that are closed, in place of giving them a huge length"
    )]
    LengthsTooUneven { median: f64, total: f64 },
    #[error("p is {p}: it must be from 1 to {sites}, the number of sites")]
    POutOfRange { p: usize, sites: usize },
    #[error("{open} sites are already open, which is more than p = {p}")]
    TooManyOpen { open: usize, p: usize },
    #[error("nothing says how many sites to open: pass `-p N`, from 1 to {sites}")]
    NoP { sites: usize },
    #[error("`-p` and `--max-sites` both say how many sites to open; keep one")]
    TwoCounts,
    #[error("`--max-sites` is {most}: it must be at least {least}, and the sites that are open already count")]
    MaxSitesTooFew { most: usize, least: usize },
    #[error("`--objective {objective}` needs `--radius`: the greatest cost at which a site covers a client")]
    NoRadius { objective: Objective },
    #[error("{flag} has no meaning with `--objective {objective}`: {reason}")]
    Meaningless { objective: Objective, flag: &'static str, reason: &'static str },
    #[error("{method} cannot take {what}; solve that with the method `benders`")]
    MethodLacks { method: String, what: String },
}
