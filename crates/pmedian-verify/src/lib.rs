//! Rechecking a result against its instance, with no LP and none of the solver's code.
//!
//! A pair's weighted cost is the double nearest to its weight times its cost. From there on, every
//! sum is of integers, and whatever is rounded is rounded to the safe side.

mod bound;
mod certificate;
mod fixed;
mod objective;
mod pairs;
mod space;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;

pub use certificate::Flaw;
use objective::Interval;
use pairs::Sites;
use pmedian_instance::internal::{SiteCount, quoted};
use pmedian_instance::{ClientId, Instance, Objective, SiteId};

/// The relative gap up to which real costs count as optimal.
const OPTIMAL_GAP: f64 = 1e-7;
/// Whole numbers below this are added without error as doubles.
const EXACT_SUMS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// What a result says of its instance.
#[derive(Clone, Copy, Debug, Default)]
pub struct Claim<'a> {
    /// `None` if the question decides the number of sites.
    pub p: Option<usize>,
    pub open_sites: &'a [String],
    pub objective: Option<f64>,
    pub lower_bound: Option<f64>,
    pub is_optimal: bool,
    /// The clients that no site may serve, by a claim of infeasibility.
    pub unservable: &'a [String],
    /// One for each client, in units of weighted cost; or none.
    pub multipliers: &'a [f64],
    /// The file of a certificate. If there is one, the bound comes from it and not from the multipliers.
    pub certificate: Option<&'a Path>,
}

/// What has been shown to be true.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// The objective of the claim's sites, rounded up. They are a solution.
    pub objective: Option<f64>,
    /// No solution costs less. It is infinite if a certificate shows that there is no solution.
    pub lower_bound: f64,
    /// Whether the bound meets the objective: exactly for whole costs, and else within a relative gap of 1e-7.
    pub is_optimal: bool,
    /// Whether there is no solution.
    pub is_infeasible: bool,
}

/// Why a claim is false, or at odds with itself.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Rejection {
    #[error(transparent)]
    Count(#[from] pmedian_instance::InstanceError),
    #[error("the instance has no {noun} {}", quoted(id))]
    Unknown { noun: &'static str, id: String },
    #[error("site {} is listed twice", quoted(.0))]
    Repeated(String),
    #[error("p is {p}, and the number of open sites is {found}")]
    WrongCount { p: usize, found: usize },
    #[error("at most {most} sites may be open, and {found} are")]
    TooMany { most: usize, found: usize },
    #[error("site {} is open already, and is not among the open sites", quoted(.0))]
    Closed(String),
    #[error("no open site may serve client {}", quoted(.0))]
    Unserved(String),
    #[error("client {} is said to have no allowed site, and has one", quoted(.0))]
    Servable(String),
    #[error("the open sites cost {found}, not {claimed}")]
    Objective { claimed: f64, found: f64 },
    #[error("a solution needs both open sites and an objective")]
    Incomplete,
    #[error("the lower bound {bound} is above the objective {objective}")]
    BoundAbove { bound: f64, objective: f64 },
    #[error("it is called optimal, and its own lower bound does not reach its objective")]
    GapRemains,
    #[error("there are {found} multipliers for {clients} clients")]
    MultiplierCount { found: usize, clients: usize },
    #[error("the certificate is not valid: {0}")]
    Certificate(#[from] Flaw),
}

/// Checks `claim`, and certifies as much of it as its certificate or its multipliers allow.
pub fn check(instance: &Instance, claim: &Claim) -> Result<Verdict, Rejection> {
    let count = instance.sites_to_open(claim.p)?;
    let (found, clients) = (claim.multipliers.len(), instance.client_count());
    if found != 0 && found != clients {
        return Err(Rejection::MultiplierCount { found, clients });
    }
    check_unservable(instance, claim.unservable)?;
    let is_whole = objective::is_whole(instance);
    let objective = match (claim.objective, claim.open_sites) {
        (None, []) if !claim.is_optimal => None,
        (Some(claimed), open) if !open.is_empty() || count.allows(0) => {
            let cost = check_objective(instance, count, claim, claimed, is_whole)?;
            check_bounds(claim, claimed, is_whole)?;
            Some(cost)
        }
        _ => return Err(Rejection::Incomplete),
    };

    let certified = claim.certificate.map(|path| certified_bound(instance, count, path)).transpose()?;
    let bound = match instance.question().objective {
        Objective::Median | Objective::Coverage => {
            certified.unwrap_or_else(|| bound::lagrangian(instance, count, claim.multipliers))
        }
        _ => objective::least_threshold(instance).max(certified.unwrap_or(0.0)),
    };
    let has_no_choice =
        count == SiteCount::Exactly(instance.site_count()) || count.most() == instance.already_open().len();
    let lower_bound = match objective {
        Some(cost) if has_no_choice => cost.low,
        _ if is_whole => bound.ceil(),
        _ => bound,
    };
    Ok(Verdict {
        objective: objective.map(|cost| cost.high),
        lower_bound,
        is_optimal: objective.is_some_and(|cost| meet(lower_bound, cost.high, is_whole)),
        is_infeasible: !claim.unservable.is_empty() || bound == f64::INFINITY,
    })
}

/// Checks that `open_sites` are a solution of `instance`, and computes the bound that the certificate at `path` proves.
///
/// `p` is as it was in the solve. Pass `None` for the sites if the solve found no solution. A certificate that is sound
/// but weak is no error, so look at [`Verdict::is_optimal`].
pub fn check_certificate(
    instance: &Instance,
    p: Option<usize>,
    open_sites: Option<&[SiteId]>,
    path: &Path,
) -> Result<Verdict, Rejection> {
    let count = instance.sites_to_open(p)?;
    let cost = open_sites.map(|open| cost_of(instance, &as_solution(instance, count, open.to_vec())?)).transpose()?;
    let verdict = check(instance, &Claim { p, certificate: Some(path), ..Claim::default() })?;
    let is_optimal = cost.is_some_and(|cost| meet(verdict.lower_bound, cost.high, objective::is_whole(instance)));
    Ok(Verdict { objective: cost.map(|cost| cost.high), is_optimal, ..verdict })
}

fn certified_bound(instance: &Instance, count: SiteCount, path: &Path) -> Result<f64, Flaw> {
    certificate::lower_bound(instance, count, &mut File::open(path)?)
}

/// The sites with these ids, in order, if they are a solution for `p`.
pub fn solution(instance: &Instance, p: Option<usize>, ids: &[String]) -> Result<Vec<SiteId>, Rejection> {
    let open = open_sites(instance, instance.sites_to_open(p)?, ids)?;
    cost_of(instance, &open).map(|_| open)
}

/// Whether these bounds make a solution optimal. Whole costs too large to add exactly count as real.
fn meet(lower: f64, upper: f64, is_whole: bool) -> bool {
    if is_whole && upper < EXACT_SUMS { upper - lower < 1.0 } else { upper - lower <= OPTIMAL_GAP * upper }
}

fn check_objective(
    instance: &Instance,
    count: SiteCount,
    claim: &Claim,
    claimed: f64,
    is_whole: bool,
) -> Result<Interval, Rejection> {
    let cost = cost_of(instance, &open_sites(instance, count, claim.open_sites)?)?;
    // The solver adds doubles, and each addition may round.
    let is_exact = is_whole && cost.high < EXACT_SUMS;
    let slack = if is_exact {
        0.0
    } else {
        (instance.client_count() + claim.open_sites.len()) as f64 * f64::EPSILON * cost.high
    };
    let agrees = (cost.low - slack..=cost.high + slack).contains(&claimed);
    if agrees { Ok(cost) } else { Err(Rejection::Objective { claimed, found: cost.high }) }
}

fn check_bounds(claim: &Claim, objective: f64, is_whole: bool) -> Result<(), Rejection> {
    let closes = |bound: f64| meet(bound, objective, is_whole);
    match claim.lower_bound {
        Some(bound) if bound > objective => Err(Rejection::BoundAbove { bound, objective }),
        bound if claim.is_optimal && !bound.is_some_and(closes) => Err(Rejection::GapRemains),
        _ => Ok(()),
    }
}

fn open_sites(instance: &Instance, count: SiteCount, ids: &[String]) -> Result<Vec<SiteId>, Rejection> {
    let labels = SiteId::all(instance.site_count()).map(|site| (instance.site_label(site), site));
    as_solution(instance, count, positions(labels, ids, "site")?)
}

/// The sites of `open` in order, if they are distinct, as many as `count` allows, and include those open already.
fn as_solution(instance: &Instance, count: SiteCount, mut open: Vec<SiteId>) -> Result<Vec<SiteId>, Rejection> {
    let label = |site: SiteId| instance.site_label(site).into_owned();
    if let Some(site) = open.iter().find(|site| site.index() >= instance.site_count()) {
        return Err(Rejection::Unknown { noun: "site", id: (site.index() + 1).to_string() });
    }
    open.sort_unstable();
    if let Some(twice) = open.windows(2).find(|two| two[0] == two[1]) {
        return Err(Rejection::Repeated(label(twice[0])));
    }
    match (count, open.len()) {
        (SiteCount::Exactly(p), found) if found != p => return Err(Rejection::WrongCount { p, found }),
        (SiteCount::AtMost(most), found) if found > most => return Err(Rejection::TooMany { most, found }),
        _ => {}
    }
    match instance.already_open().iter().find(|site| open.binary_search(site).is_err()) {
        Some(&site) => Err(Rejection::Closed(label(site))),
        None => Ok(open),
    }
}

/// What each of `ids` is the label of.
fn positions<T: Copy>(
    labels: impl Iterator<Item = (impl AsRef<str>, T)>,
    ids: &[String],
    noun: &'static str,
) -> Result<Vec<T>, Rejection> {
    let mut found: HashMap<&str, Option<T>> = ids.iter().map(|id| (id.as_str(), None)).collect();
    for (label, position) in labels {
        if let Some(slot) = found.get_mut(label.as_ref()) {
            *slot = Some(position);
        }
    }
    ids.iter().map(|id| found[id.as_str()].ok_or_else(|| Rejection::Unknown { noun, id: id.clone() })).collect()
}

fn cost_of(instance: &Instance, open: &[SiteId]) -> Result<Interval, Rejection> {
    objective::of(instance, open).map_err(|client| Rejection::Unserved(instance.client_label(client).into_owned()))
}

fn check_unservable(instance: &Instance, ids: &[String]) -> Result<(), Rejection> {
    if ids.is_empty() {
        return Ok(());
    }
    let labels = ClientId::all(instance.client_count()).map(|client| (instance.client_label(client), client));
    let clients = positions(labels, ids, "client")?;
    let least = Sites::all(instance).nearest_of_all();
    match clients
        .iter()
        .zip(ids)
        .find(|(client, _)| objective::client_cost(instance, **client, least[client.index()]).is_some())
    {
        Some((_, id)) => Err(Rejection::Servable(id.clone())),
        None => Ok(()),
    }
}
