//! What a tree records for the certificate, beyond its nodes' relaxations: its branches, and the fixings that hold at
//! every node.

use std::sync::Mutex;

use pmedian_instance::SiteId;

use super::candidates::{Candidate, Direction};
use super::domain::{Ball, Decision};
use crate::problem::{Fixing, NearLists, Per, ReducedCosts, Site, fixed};
use crate::proof::{Proof, Split};
use crate::runtime::parallel::lock;

/// The root's reduced costs fix more sites whenever the cutoff falls, and nodes that are open by then rely on that. In
/// the certificate these fixings come before the tree, in one step that is replaced each time.
pub(super) struct RootFixings {
    /// The node before that step, and the one after it, which is the tree's root.
    before: Proof,
    pub after: Proof,
    ids: Per<Site, SiteId>,
    /// The cutoff at which the step was last recorded.
    cutoff: Mutex<f64>,
}

impl RootFixings {
    pub fn new(node: &Proof, ids: Per<Site, SiteId>) -> Self {
        let (before, after) = (node.alternative(), node.child_without_cuts());
        before.replace(f64::INFINITY, vec![after.as_child()]);
        Self { before, after, ids, cutoff: Mutex::new(f64::INFINITY) }
    }

    /// Records all that `root` implies at `cutoff` for the sites that `fixings` left free when the tree began.
    pub fn update(&self, root: &ReducedCosts, fixings: &Per<Site, Fixing>, cutoff: f64) {
        let mut recorded_at = lock(&self.cutoff);
        if let Some(duals) = root.duals.as_ref().filter(|_| cutoff < *recorded_at) {
            *recorded_at = cutoff;
            let fixed = fixed(&self.ids, root.implied(fixings, cutoff), cutoff);
            if fixed.closed.len() + fixed.open.len() > 0 {
                self.before.replace(cutoff, vec![self.before.fixing_step(duals, &fixed), self.after.as_child()]);
            }
        }
    }
}

/// Records at `node` the branch on `candidate`, whose `children` are indexed by [`Direction`].
pub(super) fn record_branch(node: &Proof, near: &mut NearLists, candidate: &Candidate, children: &[Proof; 2]) {
    let problem = near.problem;
    let split = match candidate.decisions(near, Direction::Up)[0] {
        Decision::Fix(site, _) => Split::Site(problem.sites[site]),
        Decision::OpenInBall(Ball { client, size }) => {
            let id = problem.clients[client].id;
            let sites = near.known(client)[..size].iter().map(|near| problem.sites[near.site]);
            Split::Ball(id, sites.filter_map(|site| problem.instance().cost(id, site)).fold(0.0, f64::max))
        }
    };
    node.branch(split, [&children[Direction::Up as usize], &children[Direction::Down as usize]]);
}
