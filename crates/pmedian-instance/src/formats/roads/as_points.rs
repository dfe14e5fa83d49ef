//! `--network`: the clients and the sites are points, each of which joins its nearest road.

use super::snap::{Divided, Foot, Segments, divide};
use super::{Roads, cut_off};
use crate::costs::{Components, Graph};
use crate::formats::doubt::{Doubt, Flags};
use crate::formats::draft::{Body, Draft, Located};
use crate::formats::geography::{System, check_same};
use crate::formats::message::{InputError, Notes, Result};
use crate::formats::{CutOff, InputSpec, lost};
use crate::kdtree::Bounds;
use crate::metric::squared_distance;
use crate::{Instance, Metric, Point};

/// Without `--max-snap`, a point is far from the roads if its distance is this many times the median distance,
const FAR_RATIO: f64 = 20.0;
/// and also this many times the spacing of the roads. That is the area of their box, divided by their length.
const FAR_SPACINGS: f64 = 2.0;

/// The roads that points may join.
struct Joinable<'r> {
    roads: &'r Roads,
    points: &'r [Point],
    segments: Segments,
}

impl Roads {
    /// Replaces the draft's straight lines by shortest paths along these roads, which are from the file `name`.
    pub fn carry(mut self, name: &str, draft: &mut Draft, spec: &InputSpec, notes: &mut Notes) -> Result<()> {
        let Body::Points { clients, space, .. } = &draft.body else {
            return Err(InputError::new("`--network` needs a main file of points, and this one gives costs"));
        };
        let Some(Located { points, system }) = &self.located else {
            let cause = "its edges have no coordinates; pass a table of the nodes' ids and coordinates with `--nodes`";
            return Err(InputError::new(cause).in_file(name));
        };
        let of_clients = System { space: *space, crs: draft.crs.clone() };
        check_same([(&of_clients, clients), (system, points)], "road", spec, notes)?;
        draft.crs = draft.crs.take().or(system.crs.clone());
        // The arcs at a zone stand for all the streets of its area, and are no roads.
        self.arcs.retain(|arc| [arc.from, arc.to].iter().all(|&node| self.is_zone.get(node) != Some(&true)));

        let (metric, mut segments) = (system.space.metric(None)?, self.segments());
        let usual_limit = usual_limit(&segments, points, metric);
        if spec.cut_off == Some(CutOff::Rejoin) {
            let parts = Components::of(&Graph::new(points.len(), &self.arcs)?);
            segments
                .retain(|ends| ends.iter().all(|&node| parts.reaches_main[node] && parts.is_reached_from_main[node]));
        }
        let roads = Joinable { roads: &self, points, segments: Segments::new(&segments, points, metric) };
        let unit = if metric.is_spherical() { " km" } else { "" };
        roads.settle_far_points(draft, usual_limit, unit, spec, notes)?;
        roads.settle_cut_off_points(draft, spec, notes)?;

        let (feet, count) = (roads.feet(draft)?, draft.counts().0);
        let Divided { nodes, arcs, joints } = divide(points.len(), &self.arcs, &feet);
        let sites = if joints.len() > count { &joints[count..] } else { &joints };
        draft.give_costs(Instance::from_network(nodes, &arcs, &joints[..count], sites)?);
        let farthest = rounded_up(feet.iter().map(|foot| foot.distance).fold(0.0, f64::max));
        let layout = &self.layout;
        draft.computed =
            Some(format!("shortest paths along {name} ({layout}), which every point joins within {farthest}{unit}"));
        draft.roads = self.drawn();
        Ok(())
    }
}

impl Joinable<'_> {
    /// The feet of the draft's clients, and then of its sites if they are other points.
    fn feet(&self, draft: &Draft) -> Result<Vec<Foot>> {
        let Body::Points { clients, sites, .. } = &draft.body else { return Ok(Vec::new()) };
        let points = [clients, sites.as_deref().unwrap_or_default()].concat();
        self.segments.feet(&points).ok_or_else(|| InputError::new("the network has no road that a point could join"))
    }

    fn settle_far_points(
        &self,
        draft: &mut Draft,
        usual_limit: impl Fn(f64) -> f64,
        unit: &str,
        spec: &InputSpec,
        notes: &mut Notes,
    ) -> Result<()> {
        let distances: Vec<f64> = self.feet(draft)?.iter().map(|foot| foot.distance).collect();
        let mut sorted = distances.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        let limit = spec.max_snap.unwrap_or_else(|| usual_limit(sorted[(sorted.len() - 1) / 2]));
        let is_far: Vec<bool> = distances.iter().map(|&distance| distance > limit).collect();
        let marked = is_far.split_at(draft.counts().0).into();
        let Some(named) = cut_off::named(draft, marked) else { return Ok(()) };
        if spec.drop_lost {
            return lost::remove_unreachable(draft, marked, notes);
        }
        let farthest = rounded_up(sorted[sorted.len() - 1]);
        Err(Doubt::new(format!(
            "no road is within {limit}{unit} of {named}, and the farthest is {farthest}{unit} from one"
        ))
        .readings("those are to be left out", is_far.contains(&false).then(|| Flags::switch("drop-lost")))
        .reading("they are to join their nearest roads", Flags::value("max-snap", &farthest.to_string()))
        .into())
    }

    fn settle_cut_off_points(&self, draft: &mut Draft, spec: &InputSpec, notes: &mut Notes) -> Result<()> {
        let Divided { nodes, arcs, joints } = divide(self.points.len(), &self.roads.arcs, &self.feet(draft)?);
        let (parts, (clients, sites)) = (Components::of(&Graph::new(nodes, &arcs)?), joints.split_at(draft.counts().0));
        let cannot_reach = |node: usize| parts.has_main && !parts.reaches_main[node];
        let is_unreached = |node: usize| parts.has_main && !parts.is_reached_from_main[node];
        let clients: Vec<_> =
            clients.iter().map(|&it| cannot_reach(it) || sites.is_empty() && is_unreached(it)).collect();
        let sites: Vec<_> = sites.iter().map(|&node| is_unreached(node)).collect();
        cut_off::settle(draft, [&clients, &sites], true, spec, notes)
    }
}

/// The distance from the roads beyond which a point is doubted, as a function of the points' median distance. It is at
/// most the diagonal of the roads' box, so that points are doubted even if all are far away.
fn usual_limit(segments: &[[usize; 2]], points: &[Point], metric: Metric) -> impl Fn(f64) -> f64 + use<> {
    let embedded = |node: &usize| metric.embed(points[*node]);
    let Bounds { low, high } = Bounds::around(segments.iter().flatten().map(embedded));
    let diagonal = metric.cost(squared_distance(&low, &high));
    let length: f64 = segments.iter().map(|[a, b]| metric.cost(squared_distance(&embedded(a), &embedded(b)))).sum();
    let spacing = diagonal * diagonal / 2.0 / length;
    move |median| rounded_up((FAR_RATIO * median).max(FAR_SPACINGS * spacing).min(diagonal))
}

/// A distance rounded up to three significant digits, for a message or a flag.
fn rounded_up(distance: f64) -> f64 {
    let three_digits = |value: f64| format!("{value:.2e}").parse().unwrap_or(value);
    let step = 10f64.powf(distance.log10().floor() - 2.0);
    Some(three_digits(distance)).filter(|&near| near >= distance).unwrap_or_else(|| three_digits(distance + step / 2.0))
}
