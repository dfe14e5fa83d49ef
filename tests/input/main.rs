//! Reading instances, and the `solve` and `generate` commands.

#[path = "../common/public_data.rs"]
mod data;

mod benchmark_formats;
mod binary_files;
mod binary_formats;
mod commands;
mod coordinate_systems;
mod doubts;
mod downloads;
mod errors;
mod fuzz;
mod gdal;
mod generators;
mod json;
mod limits;
mod lost_clients;
mod misreads;
mod osm;
mod outputs;
mod public_data;
mod questions;
mod roads;
mod saved_forms;
mod side_files;
mod small_cases;
mod support;
mod tables;
mod vectors;
mod workbooks;
