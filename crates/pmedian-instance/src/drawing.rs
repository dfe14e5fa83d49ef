//! What a map shows of an instance whose costs are not straight lines.

use crate::{Geometry, Point};

/// The places of the clients and the sites, and the roads between them. None of it has a part in the costs.
#[derive(Debug)]
pub(crate) struct Drawing {
    pub places: Geometry,
    pub roads: Vec<[Point; 2]>,
}
