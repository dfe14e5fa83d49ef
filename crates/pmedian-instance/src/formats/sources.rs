//! The flags that give a file of points other costs than straight lines, `--metric` and `--network`, and the warnings
//! about such flags where they do not apply.

use super::draft::{Body, Draft, describe_rounding};
use super::geography::Space;
use super::message::{InputError, Notes, Result};
use super::roads::Roads;
use super::{Distance, Format, InputSpec};
use crate::{Instance, Metric, Point, VectorMetric};

/// Gives the draft its final costs. `network` has the roads of `--network`, with the name of their file.
pub(super) fn apply(
    draft: &mut Draft,
    network: Option<(String, Roads)>,
    spec: &InputSpec,
    notes: &mut Notes,
) -> Result<()> {
    let (is_vectors, has_roads) =
        (spec.format == Some(Format::Vectors), network.is_some() || draft.node_parts.is_some());
    let has_points = matches!(draft.body, Body::Points { .. }) && !has_roads;
    let rounds = !matches!(spec.distance, None | Some(Distance::Exact | Distance::Tsplib));
    let unused = [
        (rounds && !has_points, "the costs are given, not computed from coordinates, so `--distance` is ignored"),
        (
            spec.metric.is_some() && !has_points && !is_vectors,
            "these are neither vectors nor points, so `--metric` is ignored",
        ),
        (spec.scale.is_some() && !is_vectors, "without `--format vectors`, `--scale` is ignored"),
        (spec.nodes.is_some() && !has_roads, "without `--format edges` or `--network`, `--nodes` is ignored"),
        (spec.cut_off.is_some() && !has_roads, "without `--format edges` or `--network`, `--cut-off` is ignored"),
        (spec.travel.is_some() && network.is_none(), "without `--network`, `--travel` is ignored"),
        (spec.max_snap.is_some() && network.is_none(), "without `--network`, `--max-snap` is ignored"),
    ];
    unused.into_iter().filter(|it| it.0).for_each(|(_, warning)| notes.warn(warning));
    match (network, draft.node_parts.take(), spec.metric) {
        (Some((name, roads)), ..) => roads.carry(&name, draft, spec, notes),
        (_, Some(parts), _) => parts.settle(draft, spec, notes),
        (.., Some(metric)) => measure_by(metric, draft, spec),
        _ => Ok(()),
    }
}

/// Makes planar points into vectors of two features, unless the metric is the usual one.
fn measure_by(metric: VectorMetric, draft: &mut Draft, spec: &InputSpec) -> Result<()> {
    let Body::Points { clients, sites, space } = &draft.body else { return Ok(()) };
    let (Metric::Euclidean(rounding), false) = (space.metric(spec.distance)?, metric == VectorMetric::Cosine) else {
        let advice = match space {
            Space::Globe => "project them in a GIS, or leave it out to measure along great circles",
            _ => "pass `--format vectors` to take the columns as features",
        };
        return Err(InputError::new(format!(
            "`--metric {metric}` does not apply to points in {}; {advice}",
            space.units()
        )));
    };
    if metric != VectorMetric::Euclidean {
        let flat = |points: &Vec<Point>| points.iter().flat_map(|point| [point.x, point.y]).collect();
        let instance = Instance::from_rounded_vectors(2, flat(clients), sites.as_ref().map(flat), metric, rounding)?;
        draft.computed = Some(format!("{metric} distance, {}", describe_rounding(rounding)));
        draft.give_costs(instance);
    }
    Ok(())
}
