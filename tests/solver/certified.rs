//! Solves with a certificate, and holds the checker's verdict against the outcome.

use pmedian::instance::{Instance, InstanceError};
use pmedian::solver::{Method, Options, Outcome, SolveHooks, Status, solve_with};
use pmedian::verify::check_certificate;

/// As `solve_with`. If the option `certificate` is on and the method has one, it must prove all that the outcome says.
pub fn solve(
    instance: &Instance,
    p: Option<usize>,
    options: &Options,
    mut hooks: SolveHooks,
    seed: u64,
) -> Result<Outcome, InstanceError> {
    if !options.certificate() || options.method() != Method::Benders {
        return solve_with(instance, p, options, hooks);
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("certificate.gz");
    hooks.certificate = Some(path.clone());
    let outcome = solve_with(instance, p, options, hooks)?;
    let verdict = check_certificate(instance, p, outcome.objective.map(|_| &outcome.open_sites[..]), &path);
    let is_proved = verdict.as_ref().is_ok_and(|verdict| match outcome.status {
        Status::Optimal => verdict.is_optimal,
        Status::Infeasible => verdict.is_infeasible,
        _ => verdict.lower_bound >= outcome.lower_bound.unwrap() * (1.0 - 1e-12),
    });
    assert!(
        outcome.certified && is_proved,
        "seed {seed}: {verdict:?}\n{:?}\n{outcome:?}\n{options:?}",
        instance.question()
    );
    Ok(outcome)
}
