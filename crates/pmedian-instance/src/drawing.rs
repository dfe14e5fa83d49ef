//! What a map shows of an instance whose costs are not straight lines.

use std::sync::Arc;

use crate::{Geometry, Instance, Point};

/// The places of the clients and the sites, and the roads between them. None of it has a part in the costs.
#[derive(Debug)]
pub(crate) struct Drawing {
    pub places: Geometry,
    pub roads: Vec<[Point; 2]>,
}

impl Instance {
    pub(crate) fn with_drawing(mut self, drawing: Option<Drawing>) -> Self {
        self.drawing = drawing.map(Arc::new);
        self
    }

    /// Where the clients and the sites are, if that is known. Its metric gives their costs only where this is also
    /// [`Instance::geometry`].
    #[doc(hidden)]
    pub fn places(&self) -> Option<&Geometry> {
        self.geometry().or(self.drawing.as_ref().map(|drawing| &drawing.places))
    }

    /// The straight pieces of the roads, each by its ends.
    #[doc(hidden)]
    pub fn roads(&self) -> &[[Point; 2]] {
        self.drawing.as_ref().map_or(&[], |drawing| &drawing.roads)
    }
}
