//! `pmedian verify` and `--start`, through the real binary.

#[path = "../common/public_data.rs"]
mod data;

#[allow(dead_code, reason = "the experiments' tests use the rest")]
#[path = "../experiments/support.rs"]
mod support;

mod certificates;
mod proofs;
mod records;
mod rejections;
mod starts;
