//! Clients that are in the input, and were left out of the instance.

/// A client that [`InputSpec::drop_lost`](crate::formats::InputSpec::drop_lost) left out.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LostClient {
    /// Its id in the input.
    pub id: String,
    /// Its weight, or 1 if the input has no weights.
    pub weight: f64,
    /// Why it cannot be served.
    pub reason: LostReason,
}

/// Why a client cannot be served, whichever sites are open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LostReason {
    /// Its coordinates, or some of its features, are missing.
    NoCoordinates,
    /// It has no allowed pair with any site, is cut off from the main part of a network, or is far from any road.
    Unreachable,
}

impl LostReason {
    /// The name in output files.
    pub fn name(self) -> &'static str {
        match self {
            Self::NoCoordinates => "no_coordinates",
            Self::Unreachable => "unreachable",
        }
    }
}
