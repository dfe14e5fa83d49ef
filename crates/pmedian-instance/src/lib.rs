//! The problem: clients, sites and costs, and the files that they are read from.
//!
//! Programs use it through `pmedian::instance`.

mod activity;
mod assignment;
mod costs;
mod drawing;
mod error;
pub mod formats;
pub mod generate;
mod graph;
mod ids;
mod kdtree;
mod lost;
mod metric;
mod positions;
mod problem;
mod question;
mod question_checks;
mod score;
mod simd;

pub use assignment::Assignment;
pub use costs::{Geometry, VectorMetric};
pub use error::InstanceError;
pub use graph::Edge;
pub use ids::{ClientId, SiteId};
pub use lost::{LostClient, LostReason};
pub use metric::{Metric, Point, Rounding};
pub use problem::Instance;
pub use question::{Objective, Question};
pub use score::Score;

/// What the other crates of the workspace share with this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::activity::Activity;
    pub use crate::costs::{CostRange, Costs, LANES, Lanes, Search, Source};
    pub use crate::formats::draft::Map;
    pub use crate::formats::limits::check_room;
    pub use crate::formats::locate::{folders, libraries};
    pub use crate::formats::message::{counted, printable, quoted, some_of};
    pub use crate::formats::number::{Spelling, spelling};
    pub use crate::formats::spec::STDIN;
    pub use crate::formats::text::decode;
    pub use crate::formats::{rows, site_list};
    pub use crate::kdtree::{Bounds, Cell, KdTree};
    pub use crate::metric::{EARTH_KM, Embedded, squared_distance};
    pub use crate::positions::Positions;
    pub use crate::question::SiteCount;
    pub use crate::simd::vectorised;
}
