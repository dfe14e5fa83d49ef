//! The flags of `solve`.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;

use crate::experiment::Counts;
use crate::instance::formats::{
    ColumnKey, CutOff, Decimal, Diagonal, Distance, FirstRow, Format, HiddenRows, InputSpec, Name, Repeats, Scale,
    Travel,
};
use crate::instance::{Objective, VectorMetric};
use crate::solver::{Method, Options, Preset, Value};
use crate::tui::Appearance;

const EXAMPLES: &str = "\
Examples:
  pmedian solve cities.csv -p 20 --geojson depots.geojson
  pmedian solve places.xlsx -p 5..20                        cost against p
  pmedian solve customers.csv --sites depots.csv -p 4 --open Leeds --max-distance 80
  pmedian solve times.csv --weights demand.csv -p 6 --assignments who-goes-where.csv
  pmedian solve routes.csv --column client=tract --column site=store -p 4
  pmedian solve customers.gpkg --sites depots.shp --start today.txt     the saving over today's sites
  pmedian solve homes.csv --sites schools.csv --network streets.gpkg -p 3     along roads
  pmedian solve samples.csv --format vectors --metric manhattan -p 8          k-medoids
  pmedian solve towns.csv --opening-cost 50000              how many sites pay for themselves
  pmedian solve towns.csv --objective count --radius 30     the fewest that have all within 30
  pmedian solve big.tsp -p 500 --start monday --output tuesday     go on from an earlier run
  pmedian solve rl1304.tsp -p 100 --preset paper --set phase1.rounding=off --json";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::cli) struct Args {
    /// Points, a cost matrix, or a table of pairs, edges or vectors (CSV, Excel, JSON, Parquet, NumPy), a GIS
    /// layer (GeoJSON, GeoPackage, shapefile), a router's reply, or an OR-Library, TSPLIB, UflLib, TNTP or PopStar
    /// file; compressed or not; - for standard input
    pub(super) file: PathBuf,
    /// How many sites to open: 10, a list 5,10,20, a range 5..20, or with a step 10..100:10
    /// [default: the file's own, or as many as the question calls for]
    #[arg(short, value_name = "N", allow_negative_numbers = true)]
    pub(super) p: Option<Counts>,
    /// Start from these sites, and report the saving: a file of site ids, the ids with commas
    /// between them, a result.json, or the folder of a run or an experiment
    #[arg(long, value_name = "FILE")]
    pub(super) start: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Input")]
    pub(super) input: InputArgs,
    #[command(flatten, next_help_heading = "Method")]
    pub(super) method: MethodArgs,
    #[command(flatten, next_help_heading = "Output")]
    pub(super) output: OutputArgs,
}

#[derive(Debug, clap::Args)]
pub(in crate::cli) struct InputArgs {
    /// The file's format [default: told from its content]
    #[arg(long, ignore_case = true, overrides_with = "format")]
    format: Option<Format>,
    /// How distances between points are rounded
    #[arg(long, value_name = "RULE", ignore_case = true)]
    distance: Option<Distance>,
    /// The candidate sites: points, or ids from the main file [default: every place]
    #[arg(long, value_name = "FILE")]
    sites: Option<PathBuf>,
    /// The clients' weights, joined by id
    #[arg(long, value_name = "FILE")]
    weights: Option<PathBuf>,
    /// Give a column a role: id, x, y, lat, lon, weight, client, site, cost, open, opening_cost, geometry,
    /// from, to or oneway; sites_id, nodes_id and so on for the side files. NAME may be a position from 1, or none
    #[arg(long, value_name = "ROLE=NAME", value_parser = column)]
    column: Vec<(ColumnKey, Name)>,
    /// Sites that are open already; they count toward p
    #[arg(long, value_name = "ID,ID")]
    open: Vec<String>,
    /// Serve no client from farther than this
    #[arg(long, value_name = "D", value_parser = non_negative, allow_negative_numbers = true)]
    max_distance: Option<f64>,
    /// The encoding of files that are not Unicode, such as windows-1252 or macintosh
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The decimal mark, where 1,234 could be read in two ways
    #[arg(long, value_name = "MARK", ignore_case = true)]
    decimal: Option<Decimal>,
    /// The workbook's sheet or the GIS file's layer, by name or position
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The sheet of the --sites workbook
    #[arg(long, value_name = "NAME", requires = "sites")]
    sites_sheet: Option<String>,
    /// The sheet of the --weights workbook
    #[arg(long, value_name = "NAME", requires = "weights")]
    weights_sheet: Option<String>,
    /// The rows of a matrix, or the origins of pairs, are the sites
    #[arg(long)]
    transpose: bool,
    /// The rows of a matrix are the clients, whatever its labels suggest
    #[arg(long)]
    clients_in_rows: bool,
    /// A cost that is given in one direction only holds in both; every road is two-way
    #[arg(long)]
    symmetric: bool,
    /// Each cost holds only in the direction in which it is given; every road is one-way
    #[arg(long)]
    directed: bool,
    /// What a place costs from itself, where the file does not say
    #[arg(long, value_name = "RULE", ignore_case = true)]
    diagonal: Option<Diagonal>,
    /// A cell that means that a pair has no route, such as NULL, -999 or blank
    #[arg(long, value_name = "MARKER", allow_negative_numbers = true)]
    no_route: Vec<String>,
    /// What the first row of the table holds
    #[arg(long, value_name = "KIND", ignore_case = true, overrides_with = "first_row")]
    first_row: Option<FirstRow>,
    /// Leave out a column, by name or by position from 1
    #[arg(long, value_name = "NAME")]
    ignore: Vec<String>,
    /// Leave out a row of a matrix, by label or else by line number
    #[arg(long, value_name = "LABEL")]
    ignore_row: Vec<String>,
    /// Keep a row or a column as a place or a feature, whatever its label or its numbers suggest
    #[arg(long, value_name = "LABEL")]
    keep: Vec<String>,
    /// What several rows of weights for one id mean
    #[arg(long, value_name = "RULE", ignore_case = true, overrides_with = "repeats")]
    repeats: Option<Repeats>,
    /// Leave out the clients that lack coordinates or features, are cut off from the roads, or that no site can serve
    #[arg(long)]
    drop_lost: bool,
    /// The coordinate system of files that name none: an EPSG code, degrees or planar
    #[arg(long, value_name = "SYSTEM", overrides_with = "crs")]
    crs: Option<String>,
    /// What to do with a workbook's hidden rows
    #[arg(long, value_name = "RULE", ignore_case = true)]
    hidden_rows: Option<HiddenRows>,
    #[command(flatten, next_help_heading = "Roads and vectors")]
    source: SourceArgs,
    #[command(flatten, next_help_heading = "Question")]
    question: QuestionArgs,
}

#[derive(Debug, clap::Args)]
struct SourceArgs {
    /// The roads along which the points travel: lines in a GIS format, an OpenStreetMap extract, or a table of edges
    /// with --nodes
    #[arg(long, value_name = "FILE")]
    network: Option<PathBuf>,
    /// The ids and the coordinates of the nodes of a table of edges
    #[arg(long, value_name = "FILE")]
    nodes: Option<PathBuf>,
    /// How people travel in an OpenStreetMap extract; the costs are then minutes
    #[arg(long, value_name = "MODE", ignore_case = true)]
    travel: Option<Travel>,
    /// The sheet or the layer of the --network file
    #[arg(long, value_name = "NAME", requires = "network")]
    network_sheet: Option<String>,
    /// The sheet or the layer of the --nodes file
    #[arg(long, value_name = "NAME", requires = "nodes")]
    nodes_sheet: Option<String>,
    /// What to do with the clients and sites that are cut off from the network's main part
    #[arg(long, value_name = "RULE", ignore_case = true)]
    cut_off: Option<CutOff>,
    /// How far a point may be from its nearest road, in the coordinates' units or km
    #[arg(long, value_name = "D", value_parser = non_negative, allow_negative_numbers = true)]
    max_snap: Option<f64>,
    /// The distance between vectors, or between planar points [default: euclidean]
    #[arg(long, ignore_case = true)]
    metric: Option<VectorMetric>,
    /// Whether to bring the features of vectors to one scale [default: none]
    #[arg(long, value_name = "RULE", ignore_case = true)]
    scale: Option<Scale>,
}

#[derive(Debug, clap::Args)]
struct QuestionArgs {
    /// What to minimise [default: median]
    #[arg(long, ignore_case = true)]
    objective: Option<Objective>,
    /// Under coverage and count, a site covers the clients up to this far
    #[arg(long, value_name = "R", value_parser = non_negative, allow_negative_numbers = true)]
    radius: Option<f64>,
    /// What each newly opened site costs; without -p, the number of sites is then free. For a cost of
    /// each site's own, pass --column opening_cost=NAME
    #[arg(long, value_name = "X", value_parser = non_negative, allow_negative_numbers = true)]
    opening_cost: Option<f64>,
    /// Open at most this many sites, in place of -p
    #[arg(long, value_name = "N")]
    max_sites: Option<usize>,
    /// Let a client be left out, at this cost times its weight
    #[arg(long, value_name = "X", value_parser = non_negative, allow_negative_numbers = true)]
    unserved_cost: Option<f64>,
}

/// Reads `words` as the input flags of `solve` for `file`. A flag that is given again replaces its earlier value.
pub(in crate::cli) fn read_flags(file: &Path, words: &[String]) -> Result<InputSpec, String> {
    let command = clap::Command::new("solve").no_binary_name(true).disable_help_flag(true).args_override_self(true);
    let matches = <InputArgs as clap::Args>::augment_args(command).try_get_matches_from(words);
    let input = matches.and_then(|matches| <InputArgs as clap::FromArgMatches>::from_arg_matches(&matches));
    let cause = |error: clap::Error| {
        let text = error.to_string();
        let first = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        first.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    Ok(input.map_err(cause)?.spec(file.to_owned()))
}

impl InputArgs {
    pub fn spec(self, path: PathBuf) -> InputSpec {
        let mut spec = InputSpec::file(path);
        spec.format = self.format;
        spec.distance = self.distance;
        spec.sites = self.sites;
        spec.weights = self.weights;
        spec.column = self.column.into_iter().collect();
        spec.open = self.open.into_iter().map(Name).collect();
        spec.max_distance = self.max_distance;
        spec.encoding = self.encoding;
        spec.decimal = self.decimal;
        spec.sheet = self.sheet.map(Name);
        spec.sites_sheet = self.sites_sheet.map(Name);
        spec.weights_sheet = self.weights_sheet.map(Name);
        spec.transpose = self.transpose;
        spec.clients_in_rows = self.clients_in_rows;
        spec.symmetric = self.symmetric;
        spec.directed = self.directed;
        spec.diagonal = self.diagonal;
        spec.no_route = self.no_route.into_iter().map(Name).collect();
        spec.first_row = self.first_row;
        spec.ignore = self.ignore.into_iter().map(Name).collect();
        spec.ignore_row = self.ignore_row.into_iter().map(Name).collect();
        spec.keep = self.keep.into_iter().map(Name).collect();
        spec.repeats = self.repeats;
        spec.drop_lost = self.drop_lost;
        spec.crs = self.crs.map(Name);
        spec.hidden_rows = self.hidden_rows;
        spec.network = self.source.network;
        spec.nodes = self.source.nodes;
        spec.network_sheet = self.source.network_sheet.map(Name);
        spec.nodes_sheet = self.source.nodes_sheet.map(Name);
        spec.travel = self.source.travel;
        spec.cut_off = self.source.cut_off;
        spec.max_snap = self.source.max_snap;
        spec.metric = self.source.metric;
        spec.scale = self.source.scale;
        spec.objective = self.question.objective;
        spec.radius = self.question.radius;
        spec.opening_cost = self.question.opening_cost;
        spec.max_sites = self.question.max_sites;
        spec.unserved_cost = self.question.unserved_cost;
        spec
    }
}

#[derive(Debug, clap::Args)]
pub(super) struct MethodArgs {
    /// The algorithm [default: benders]
    #[arg(long, value_parser = PossibleValuesParser::new(Method::NAMES))]
    method: Option<String>,
    /// The options to start from: everything that is quicker, or the published algorithm
    #[arg(long, value_parser = PossibleValuesParser::new(Preset::NAMES), default_value = Preset::Fast.name())]
    preset: String,
    /// Change any option, by its TOML path under `solver`
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting)]
    set: Vec<(String, String)>,
    /// Stop after this long, with the best solution and bound; for each p
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time_limit: Option<String>,
    /// Stop once (UB - LB) / UB is this small [default: 0]
    #[arg(long, value_name = "FRACTION", allow_negative_numbers = true)]
    gap: Option<String>,
    /// Threads to solve with [default: every core; 1 under `paper`]
    #[arg(long, value_name = "N")]
    threads: Option<String>,
    /// The seed of every random choice [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<String>,
    /// Write a complete proof into the folder of --output, for `verify`
    #[arg(long)]
    certificate: bool,
}

impl MethodArgs {
    /// The preset, then each `--set`, then the flags that name one option.
    pub fn options(&self) -> anyhow::Result<Options> {
        let (presets, settings): (Vec<_>, Vec<_>) = self.set.iter().partition(|(key, _)| key == "preset");
        let preset = presets.last().map_or(&self.preset, |(_, name)| name);
        let unknown = || anyhow::anyhow!("`preset` cannot be {preset}: it takes one of {}", Preset::NAMES.join(", "));
        let mut options = Options::preset(Preset::from_name(preset).ok_or_else(unknown)?);
        let flags = [
            ("method", &self.method),
            ("time_limit", &self.time_limit),
            ("gap", &self.gap),
            ("threads", &self.threads),
            ("seed", &self.seed),
        ];
        let flags = flags.into_iter().filter_map(|(key, value)| Some((key, value.as_ref()?)));
        for (key, value) in settings.into_iter().map(|(key, value)| (key.as_str(), value)).chain(flags) {
            options.set(key, &Value::parse(value))?;
        }
        if self.certificate {
            options.set("certificate", &Value::Bool(true))?;
        }
        Ok(options)
    }
}

#[derive(Debug, clap::Args)]
pub(super) struct OutputArgs {
    /// Print the result as JSON; an array of them for several p
    #[arg(long)]
    pub json: bool,
    /// Watch the solve in the workbench
    #[arg(long)]
    pub tui: bool,
    #[command(flatten)]
    pub appearance: Appearance,
    /// Write each client's site, distance and weight
    #[arg(long, value_name = "FILE.csv")]
    pub assignments: Option<PathBuf>,
    /// Write the sites, the clients and the lines between them, for a GIS
    #[arg(long, value_name = "FILE.geojson")]
    pub geojson: Option<PathBuf>,
    /// Write the clients that --drop-lost left out, each with its weight and the reason
    #[arg(long, value_name = "FILE.csv")]
    pub lost: Option<PathBuf>,
    /// Write a row for each p: its cost, bound and distances
    #[arg(long, value_name = "FILE.csv")]
    pub curve: Option<PathBuf>,
    /// Record the run in this folder, for `watch`, `verify` and `report`
    #[arg(long = "output", value_name = "RUN_DIR")]
    pub folder: Option<PathBuf>,
    /// Print no progress and no notes; warnings remain
    #[arg(short, long)]
    pub quiet: bool,
    /// Say how the input is understood, and solve nothing
    #[arg(long, conflicts_with = "json")]
    pub dry_run: bool,
}

fn setting(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("an `=` is missing")?;
    let key = key.trim();
    Ok((key.strip_prefix("solver.").unwrap_or(key).to_owned(), value.to_owned()))
}

fn column(text: &str) -> Result<(ColumnKey, Name), String> {
    let (role, name) = text.split_once('=').ok_or("write it as ROLE=NAME, such as weight=population")?;
    Ok((role.parse()?, name.into()))
}

fn non_negative(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|value| (0.0..f64::INFINITY).contains(value)).ok_or("it must be a number from 0 up".into())
}
