//! Avella's method on instances large enough that most sites are left out of its LP.

use pmedian::instance::generate::Kind;
use pmedian::solver::{Preset, Status};

use crate::support::{generated, run, watched};

/// A poor start and a short ascent leave nearly all the work to pricing.
const ILL_GUIDED: [(&str, &str); 3] = [("method", "avella"), ("phase1.start", "random"), ("ascent.steps", "1")];

#[test]
fn pricing_reaches_the_whole_relaxation_and_no_bound_passes_the_optimum() {
    let mut nodes = 0;
    for (kind, n) in [(Kind::Rw, 45), (Kind::Uniform, 120), (Kind::Clustered, 120), (Kind::Odm, 150)] {
        let instance = generated(kind, n);
        for p in [2, 4, 9] {
            let known = run(&instance, p, Preset::Paper, &[]);
            let (optimum, relaxed) = (known.objective.unwrap(), known.phase1.unwrap().lower_bound);
            for change in [("safe_bounds", "true"), ("safe_bounds", "false"), ("phase1.rounding", "off")] {
                let (outcome, iterations) = watched(&instance, p, &[&ILL_GUIDED[..], &[change]].concat());
                let case = format!("{kind:?} at p = {p} with {change:?}");
                assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(optimum)), "{case}");
                assert!(iterations.iter().all(|iteration| iteration.lower_bound <= optimum), "{case}");
                // Either method stops within 1 of a solution.
                assert!((outcome.phase1.unwrap().lower_bound - relaxed).abs() <= 1.0, "{case}");
                nodes += outcome.nodes;
            }
        }
    }
    assert!(nodes > 100, "{nodes}");
}
