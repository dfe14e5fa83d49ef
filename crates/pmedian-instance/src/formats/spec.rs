//! What to read, and how: the input flags of `solve`, which are also the keys of an experiment's
//! instance.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, de};

use crate::generate::Generator;
use crate::{Objective, VectorMetric};

/// The path that stands for standard input.
pub const STDIN: &str = "-";

/// Where an instance comes from, and how to understand it. What is left out is detected.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct InputSpec {
    /// The file to read, or `-` for standard input.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<PathBuf>,
    /// A random instance, in place of a file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub generate: Option<Generator>,
    /// The file's format.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<Format>,
    /// How distances between points are rounded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance: Option<Distance>,
    /// A file of candidate sites: points, or ids from the main file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sites: Option<PathBuf>,
    /// A file of the clients' weights, joined by id.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weights: Option<PathBuf>,
    /// The column that plays each role, by name or by position from 1.
    #[serde(alias = "columns", skip_serializing_if = "BTreeMap::is_empty")]
    pub column: BTreeMap<ColumnKey, Name>,
    /// The ids of the sites that are open already.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub open: Vec<Name>,
    /// No client may be farther than this from its site.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_distance: Option<f64>,
    /// The encoding of files that are not Unicode, such as `windows-1252` or `macintosh`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// The decimal mark, for numbers such as `1,234` that can be read in two ways.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<Decimal>,
    /// The workbook's sheet or the GIS file's layer, by name or by position from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<Name>,
    /// The sheet of the workbook that `sites` names.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sites_sheet: Option<Name>,
    /// The sheet of the workbook that `weights` names.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weights_sheet: Option<Name>,
    /// The rows of a matrix, or the origins of pairs, are the sites.
    #[serde(skip_serializing_if = "is_false")]
    pub transpose: bool,
    /// The rows of a matrix are the clients, whatever its labels suggest.
    #[serde(skip_serializing_if = "is_false")]
    pub clients_in_rows: bool,
    /// A cost that is given in one direction only holds in both.
    #[serde(skip_serializing_if = "is_false")]
    pub symmetric: bool,
    /// Each cost holds only in the direction in which it is given.
    #[serde(skip_serializing_if = "is_false")]
    pub directed: bool,
    /// What a place costs from itself, where the file does not say.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diagonal: Option<Diagonal>,
    /// The cells that mean that a pair has no route, such as `NULL`, `-999` or `blank`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub no_route: Vec<Name>,
    /// What the first row of the main file's table holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_row: Option<FirstRow>,
    /// The columns of the main file to leave out, by name or by position from 1.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ignore: Vec<Name>,
    /// The rows of a matrix to leave out, by label or else by line number.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ignore_row: Vec<Name>,
    /// The rows and columns that are places, whatever their labels or numbers suggest.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub keep: Vec<Name>,
    /// What several rows of weights for one id mean.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeats: Option<Repeats>,
    /// Leave out the clients that have no coordinates, or that no site can serve.
    #[serde(skip_serializing_if = "is_false")]
    pub drop_lost: bool,
    /// The coordinate system of files that name none: an EPSG code, `degrees` or `planar`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crs: Option<Name>,
    /// What to do with a workbook's hidden rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hidden_rows: Option<HiddenRows>,
    /// What is minimised; by default, `median`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub objective: Option<Objective>,
    /// Under `coverage` and `count`, the greatest cost at which a site covers a client.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
    /// What each newly opened site costs. Without a `p`, the number of sites is then free.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub opening_cost: Option<f64>,
    /// The most sites to open, in place of a `p`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_sites: Option<usize>,
    /// A client may be left out, at this cost times its weight.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unserved_cost: Option<f64>,
    /// The distance between vectors, or between planar points; by default, `euclidean`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metric: Option<VectorMetric>,
    /// Whether the features of vectors are brought to one scale.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scale: Option<Scale>,
    /// The roads along which the points travel: lines, or a table of edges with `nodes`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub network: Option<PathBuf>,
    /// The sheet or the layer of the file that `network` names.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub network_sheet: Option<Name>,
    /// A file of the ids and the coordinates of an edge table's nodes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nodes: Option<PathBuf>,
    /// The sheet or the layer of the file that `nodes` names.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nodes_sheet: Option<Name>,
    /// What to do with the clients and sites that are cut off from the network's main part.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cut_off: Option<CutOff>,
    /// How far a point may be from its nearest road, in the units of the coordinates, or in km on the globe.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_snap: Option<f64>,
    /// How people travel, if `network` is an OpenStreetMap extract.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub travel: Option<Travel>,
}

fn is_false(flag: &bool) -> bool {
    !flag
}

impl InputSpec {
    /// A file, with everything about it left to detection.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { path: Some(path.into()), ..Self::default() }
    }

    /// A random instance.
    pub fn generated(generator: Generator) -> Self {
        Self { generate: Some(generator), ..Self::default() }
    }

    /// The name that the instance will have: the file's, without its extensions.
    pub fn name(&self) -> String {
        match (&self.path, &self.generate) {
            (Some(path), _) if path == Path::new(STDIN) => "stdin".to_owned(),
            (Some(path), _) => {
                let gzipped = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
                let inner = if gzipped { Cow::Owned(path.with_extension("")) } else { Cow::Borrowed(path) };
                inner.file_stem().unwrap_or_default().to_string_lossy().into_owned()
            }
            (None, Some(generator)) => generator.name(),
            (None, None) => "instance".to_owned(),
        }
    }

    /// Whether `--keep` names this label.
    pub(super) fn keeps(&self, label: &str) -> bool {
        self.keep.iter().any(|name| name.matches(label))
    }

    /// Whether `--ignore-row` names this label.
    pub(super) fn ignores_row(&self, label: &str) -> bool {
        self.ignore_row.iter().any(|name| name.matches(label))
    }

    /// The main file and the side files.
    #[doc(hidden)]
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.path, &self.sites, &self.weights, &self.network, &self.nodes].into_iter().filter_map(Option::as_deref)
    }

    /// Those files, to be changed.
    #[doc(hidden)]
    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        [&mut self.path, &mut self.sites, &mut self.weights, &mut self.network, &mut self.nodes].into_iter().flatten()
    }

    /// The same flags, with each of those files changed.
    #[doc(hidden)]
    pub fn with_files(&self, change: impl Fn(&Path) -> PathBuf) -> Self {
        let mut changed = self.clone();
        changed.files_mut().for_each(|path| *path = change(path));
        changed
    }
}

/// The layout of an input file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// A table with a row for each place
    Points,
    /// A table of costs with a row for each client and a column for each site
    Matrix,
    /// A table with a row for each allowed pair: client, site, cost
    #[serde(alias = "table", alias = "long", alias = "od")]
    #[cfg_attr(feature = "clap", value(alias = "table", alias = "long", alias = "od"))]
    Pairs,
    /// Delimited text in any of those three layouts
    Csv,
    /// A workbook in any of those three layouts
    Xlsx,
    /// GeoJSON points or polygons
    Geojson,
    /// An OR-Library graph
    Orlib,
    /// A TSPLIB file
    #[serde(alias = "tsp")]
    #[cfg_attr(feature = "clap", value(alias = "tsp"))]
    Tsplib,
    /// PopStar's list of costs
    Pmm,
    /// PopStar's coordinates
    Pmi,
    /// PopStar's DIMACS graph
    Dimacs,
    /// JSON arrays or records, or a router's reply
    Json,
    /// A GeoPackage's layer
    #[serde(alias = "gpkg")]
    #[cfg_attr(feature = "clap", value(alias = "gpkg"))]
    Geopackage,
    /// A shapefile, zipped or not
    #[serde(alias = "shp")]
    #[cfg_attr(feature = "clap", value(alias = "shp"))]
    Shapefile,
    /// Parquet or GeoParquet
    Parquet,
    /// A NumPy array
    Npy,
    /// A file of UflLib, or one of OR-Library's `cap` files, with opening costs
    #[serde(alias = "cap")]
    #[cfg_attr(feature = "clap", value(alias = "cap"))]
    Ufllib,
    /// A table or an array with a row for each sample and a column for each feature
    Vectors,
    /// A table with a row for each edge of a network, or a TNTP file
    #[serde(alias = "tntp")]
    #[cfg_attr(feature = "clap", value(alias = "tntp"))]
    Edges,
    /// An OpenStreetMap extract, which only `--network` reads
    #[cfg_attr(feature = "clap", value(hide = true))]
    Osm,
}

/// How people travel along the ways of an OpenStreetMap extract.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Travel {
    /// On foot, in either direction
    Walk,
    /// By car, with one-way streets and speed limits
    Drive,
}

/// Whether the features of vectors are brought to one scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Scale {
    /// Each feature gets a mean of 0 and a standard deviation of 1
    Standard,
    /// The features stay as they are
    None,
}

/// What to do with the clients and sites that are cut off from a network's main part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CutOff {
    /// They stay, so such a client needs an open site that it can reach
    Keep,
    /// Each point joins the nearest road of the main part
    Rejoin,
}

/// How the distance between two points becomes a cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Distance {
    /// Rounded down: the default for TSPLIB's EUC_2D and CEIL_2D
    Floor,
    /// Rounded to the nearest integer
    Round,
    /// Rounded up
    Ceil,
    /// Not rounded: the default for other coordinates
    Exact,
    /// As TSPLIB defines the file's EDGE_WEIGHT_TYPE
    Tsplib,
}

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Decimal {
    /// 1,234.5
    #[serde(alias = ".")]
    #[cfg_attr(feature = "clap", value(alias = "."))]
    Point,
    /// 1.234,5
    #[serde(alias = ",")]
    #[cfg_attr(feature = "clap", value(alias = ","))]
    Comma,
}

/// The cost from a place to itself, where a table gives none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Diagonal {
    /// A place is at 0 from itself
    Zero,
    /// A site may not serve the client of the same id
    Forbidden,
}

/// What the first row of a table holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FirstRow {
    /// The columns' labels, even if they are numbers
    Labels,
    /// A client, even if its numbers look like labels or counts
    Data,
    /// The number of rows to read, and perhaps of columns
    Counts,
    /// Nothing that is needed
    Skip,
}

/// What several rows of weights for one id mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Repeats {
    /// Their weights are added
    Sum,
    /// They repeat one weight, which counts once
    Once,
}

/// What to do with a workbook's hidden rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum HiddenRows {
    /// Read them like any others
    Keep,
    /// Leave them out
    Skip,
}

/// What a table's column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Role {
    Id,
    X,
    Y,
    Lat,
    Lon,
    Weight,
    Client,
    Site,
    Cost,
    Open,
    Geometry,
    OpeningCost,
    From,
    To,
    Oneway,
}

impl Role {
    pub(super) const ALL: [Self; 15] = [
        Self::Id,
        Self::X,
        Self::Y,
        Self::Lat,
        Self::Lon,
        Self::Weight,
        Self::Client,
        Self::Site,
        Self::Cost,
        Self::Open,
        Self::Geometry,
        Self::OpeningCost,
        Self::From,
        Self::To,
        Self::Oneway,
    ];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        [
            "id",
            "x",
            "y",
            "lat",
            "lon",
            "weight",
            "client",
            "site",
            "cost",
            "open",
            "geometry",
            "opening_cost",
            "from",
            "to",
            "oneway",
        ][self as usize]
    }
}

/// One of the files that make an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Main,
    Sites,
    Weights,
    Network,
    Nodes,
}

impl Part {
    const ALL: [Self; 5] = [Self::Main, Self::Sites, Self::Weights, Self::Network, Self::Nodes];

    fn prefix(self) -> &'static str {
        ["", "sites_", "weights_", "network_", "nodes_"][self as usize]
    }
}

/// A role such as `id`; or, as `sites_id` or `nodes_id`, a role in that file alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct ColumnKey {
    pub(super) part: Part,
    pub(super) role: Role,
}

impl ColumnKey {
    fn all() -> impl Iterator<Item = Self> {
        Part::ALL.into_iter().flat_map(|part| Role::ALL.map(|role| Self { part, role }))
    }
}

impl From<Role> for ColumnKey {
    fn from(role: Role) -> Self {
        Self { part: Part::Main, role }
    }
}

impl fmt::Display for ColumnKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.part.prefix(), self.role.name())
    }
}

impl FromStr for ColumnKey {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::all().find(|key| key.to_string().eq_ignore_ascii_case(text.trim())).ok_or_else(|| {
            format!("there is no column role {text:?}: the roles are {}", Role::ALL.map(Role::name).join(", "))
        })
    }
}

impl TryFrom<String> for ColumnKey {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<ColumnKey> for String {
    fn from(key: ColumnKey) -> Self {
        key.to_string()
    }
}

impl JsonSchema for ColumnKey {
    fn schema_name() -> Cow<'static, str> {
        "ColumnKey".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "string", "enum": Self::all().map(String::from).collect::<Vec<_>>() })
    }
}

/// An id, or the name of a column or a sheet. TOML and JSON may give it as a whole number.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub struct Name(pub String);

impl Name {
    /// Whether this is `label`, in any case.
    pub(super) fn matches(&self, label: &str) -> bool {
        let lower = |text: &str| text.trim().to_lowercase();
        lower(&self.0) == lower(label)
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl de::Visitor<'_> for Visitor {
            type Value = Name;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a string or a whole number")
            }
            fn visit_str<E>(self, text: &str) -> Result<Name, E> {
                Ok(text.into())
            }
            fn visit_i64<E>(self, number: i64) -> Result<Name, E> {
                Ok(Name(number.to_string()))
            }
            fn visit_u64<E>(self, number: u64) -> Result<Name, E> {
                Ok(Name(number.to_string()))
            }
        }

        deserializer.deserialize_any(Visitor)
    }
}

impl JsonSchema for Name {
    fn schema_name() -> Cow<'static, str> {
        "Name".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": ["string", "integer"] })
    }
}
