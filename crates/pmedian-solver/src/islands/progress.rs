//! Reports the islands' sizes and gaps as events.

use super::effort::Effort;
use super::island::{Island, Request};
use crate::api::{Event, IslandStates, IslandSummary};
use crate::problem::Problem;
use crate::state::{Context, site_set_interval};

/// The most islands that one event lists.
const LISTED: usize = 24;

/// When the latest event was sent, with the effort and the number of unproved islands at that time.
#[derive(Default)]
pub(super) struct Progress(Option<(f64, Effort, usize)>);

impl Progress {
    /// Sends the state of `islands` if enough time has passed, the effort has risen, or the search is about to end. The
    /// next search may take long, so it is also sent whenever the number of unproved islands has halved.
    pub fn report(&mut self, cx: &Context, problem: &Problem, islands: &[Island], request: &Request) {
        let seconds = cx.control.seconds();
        let count_unproved = || islands.iter().filter(|island| is_unproved(island, request)).count();
        let is_due = |(sent_at, effort, unproved)| {
            effort != request.effort
                || seconds - sent_at >= site_set_interval(problem)
                || (effort > Effort::Swaps && 2 * count_unproved() < unproved)
        };
        if !cx.control.is_watched() || !(self.0.is_none_or(is_due) || cx.stop_reason().is_some()) {
            return;
        }
        let mut listed: Vec<_> = islands.iter().map(|island| summary(cx, island, request)).collect();
        let sites_where = |is_proved: bool| {
            let chosen = islands.iter().zip(&listed).filter(|(_, summary)| summary.is_proved == is_proved);
            chosen.flat_map(|(island, _)| &island.component.sites).map(|site| problem.sites[site.0]).collect()
        };
        let (proved_sites, unproved_sites) = (sites_where(true), sites_where(false));
        let mut sizes = Vec::new();
        for bin in listed.iter().map(|summary| summary.clients.max(1).ilog2() as usize) {
            sizes.resize(sizes.len().max(bin + 1), 0);
            sizes[bin] += 1;
        }
        let unproved = listed.iter().filter(|summary| !summary.is_proved).count();
        self.0 = Some((seconds, request.effort, unproved));
        let clients = listed.iter().map(|summary| summary.clients).sum();
        // The islands come largest first, and the sort keeps that order among equals.
        let urgency = |it: &IslandSummary| if it.is_proved { -1.0 } else { it.gap.unwrap_or(f64::INFINITY) };
        listed.sort_by(|a, b| urgency(b).total_cmp(&urgency(a)));
        listed.truncate(LISTED);
        cx.control.send(Event::Islands(IslandStates {
            seconds,
            count: islands.len(),
            unproved,
            clients,
            sizes,
            node_limit: if let Effort::Nodes(nodes) = request.effort { nodes } else { 0 },
            listed,
            proved_sites,
            unproved_sites,
        }));
    }
}

/// Whether the island would be searched again if there were no limit on the effort.
fn is_unproved(island: &Island, request: &Request) -> bool {
    island.has_work(&Request { effort: Effort::Nodes(u64::MAX), ..*request })
}

fn summary(cx: &Context, island: &Island, request: &Request) -> IslandSummary {
    let (values, sites) = (&island.value_function, island.component.sites.len());
    let (open_sites, cost) = values.best_at(request.cardinality_dual);
    let bounds = (0..=sites).map(|count| values.bound(count) + request.cardinality_dual * count as f64);
    let gap = cx.bounds.objective_scale * (cost - bounds.fold(f64::INFINITY, f64::min));
    IslandSummary {
        clients: island.component.clients.len(),
        sites,
        open_sites,
        gap: gap.is_finite().then_some(gap.max(0.0)),
        is_proved: cx.bounds.is_proved() || !is_unproved(island, request),
    }
}
