//! A point of the Lagrangian dual.

use serde::{Deserialize, Serialize};

use crate::problem::{Client, Per, Restricted};

/// The dual values of the clients' constraints and of Σy = p.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Multipliers {
    /// Each client's multiplier λ.
    pub clients: Per<Client, f64>,
    /// The multiplier μ of Σy = p, which is added to every site's opening cost.
    pub cardinality_dual: f64,
}

impl Multipliers {
    /// The multipliers of the clients that remain in a restricted problem. Each is lowered to at most its client's new
    /// fallback cost, as the Lagrangian bound requires.
    pub fn restrict(&self, restricted: &Restricted) -> Self {
        let Restricted { problem, clients, .. } = restricted;
        let kept = clients.entries().map(|(new, &old)| self.clients[old].min(problem.clients[new].fallback_cost));
        Self { clients: kept.collect(), cardinality_dual: self.cardinality_dual }
    }
}
