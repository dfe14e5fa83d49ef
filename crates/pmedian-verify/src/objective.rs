//! The objective of a solution under each question.

use pmedian_instance::{ClientId, Instance, Objective, SiteId};

use super::fixed::Scale;
use super::pairs::{self, Sites};

/// A number that lies between two doubles, which may be the same.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub low: f64,
    pub high: f64,
}

/// What a client adds to the objective if its nearest open site is at `distance`, or if it has none. It is `None` if
/// the question does not allow that. The cost never falls as the distance grows.
#[inline]
pub(super) fn client_cost(instance: &Instance, client: ClientId, distance: Option<f64>) -> Option<f64> {
    let (question, weight) = (instance.question(), instance.weight(client));
    let is_covered = || distance.zip(question.radius).is_some_and(|(distance, radius)| distance <= radius);
    match question.objective {
        Objective::Center => distance,
        Objective::Coverage => Some(if is_covered() { 0.0 } else { weight }),
        Objective::Count => is_covered().then_some(0.0),
        _ => distance.into_iter().chain(question.unserved_cost).reduce(f64::min).map(|cost| weight * cost),
    }
}

/// The objective of opening `open`, which is in order. The error is a client that must be served and is not.
pub(super) fn of(instance: &Instance, open: &[SiteId]) -> Result<Interval, ClientId> {
    let served = ClientId::all(instance.client_count()).zip(Sites::new(instance, open.to_vec()).nearest_of_all());
    let costs = served.map(|(client, distance)| client_cost(instance, client, distance).ok_or(client));
    let mut costs = costs.collect::<Result<Vec<f64>, _>>()?;
    costs.extend(open.iter().map(|&site| instance.opening_cost(site)));
    let greatest = costs.iter().copied().fold(0.0, f64::max);
    let scale = Scale::for_sums(greatest, costs.len() as f64);
    Ok(match instance.question().objective {
        Objective::Center => Interval { low: greatest, high: greatest },
        Objective::Count => Interval { low: open.len() as f64, high: open.len() as f64 },
        _ => Interval {
            low: scale.at_most(costs.iter().map(|&cost| scale.floor(cost)).sum()),
            high: scale.at_least(costs.iter().map(|&cost| scale.ceil(cost)).sum()),
        },
    })
}

/// The bound on `center` or `count` that needs no evidence: the greatest distance with every site open, or the number
/// of sites that are open already, and at least one.
pub(super) fn least_threshold(instance: &Instance) -> f64 {
    if instance.question().objective == Objective::Count {
        return instance.already_open().len().max(1) as f64;
    }
    Sites::all(instance).nearest_of_all().into_iter().flatten().fold(0.0, f64::max)
}

/// Whether every solution's objective is known to be a whole number.
pub(super) fn is_whole(instance: &Instance) -> bool {
    let unserved = ClientId::all(instance.client_count()).filter_map(|client| client_cost(instance, client, None));
    let opening = SiteId::all(instance.site_count()).map(|site| instance.opening_cost(site));
    unserved.chain(opening).all(|cost| cost.fract() == 0.0)
        && match instance.question().objective {
            Objective::Center => pairs::are_whole(instance, |_| 1.0),
            Objective::Coverage | Objective::Count => true,
            _ => pairs::are_whole(instance, |client| instance.weight(client)),
        }
}
