//! `pmedian verify`: rechecking stored results, and saying just what that has shown.

mod wording;

use std::path::{Path, PathBuf};

use anyhow::anyhow;
use pmedian_instance::internal::counted;
use pmedian_verify::{self as verify, Claim, Verdict};

use super::console;
use super::exit::{Exit, Failure};
use super::narrator::narrated;
use crate::experiment::{ClaimedResult, Error, OutputFolder, RunFolder, RunIndex, reread, with_shown_zeros};
use crate::instance::{ClientId, Instance, Objective};
use crate::solver::Status;

const EXAMPLES: &str = "\
It reads the instance again, checks that the sites are a solution, and adds up their cost. If the run \
was solved with --certificate, it checks the whole proof in exact integers. Otherwise it computes a \
lower bound from the stored multipliers, which may fall short of the solver's. It exits with 1 if a \
result is rejected.

Examples:
  pmedian solve cities.csv -p 20 --certificate --output run && pmedian verify run
  pmedian verify output/quick-tour                every finished run
  pmedian verify answer.json                      what `solve --json` printed, which has no multipliers
  pmedian verify run --require-optimal --json";

/// The share by which a certified bound may fall short of the reported one.
const BOUND_ROUNDING: f64 = 1e-12;
const CHECKING: &str = "checking the result";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A run's folder, an experiment's output folder, or the JSON file of one result or solution
    #[arg(value_name = "RUN_DIR")]
    path: PathBuf,
    /// Exit with 1 unless every result is certified to be optimal
    #[arg(long)]
    require_optimal: bool,
    /// Print a line of JSON for each run
    #[arg(long)]
    json: bool,
}

/// A result that has withstood the checks.
struct Verified {
    result: ClaimedResult,
    verdict: Verdict,
    evidence: Evidence,
}

/// What the bound has been computed from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    Nothing,
    Multipliers,
    Certificate,
}

/// Why a run has no verdict.
enum Unverified {
    Rejected(String),
    /// The checks could not be made.
    Unchecked(Error),
}

impl From<Error> for Unverified {
    fn from(error: Error) -> Self {
        match error {
            Error::Damaged { .. } | Error::Changed { .. } => Self::Rejected(error.to_string()),
            _ => Self::Unchecked(error),
        }
    }
}

pub(super) fn run(args: Args) -> Result<Exit, Failure> {
    let mut tally = Tally::default();
    let folder = match RunFolder::of_result(&args.path) {
        Some(run) => run.path().to_owned(),
        None if args.path.is_file() => {
            let result = ClaimedResult::read(&args.path)?;
            let title = format!("{} p={}", result.input.name(), result.p);
            tally.add(&args, &args.path, &title, narrated(CHECKING, || check_file(&args.path, result)))?;
            return Ok(tally.exit(&args, 1));
        }
        None => args.path.clone(),
    };
    let run_index = RunIndex::of(OutputFolder::new(folder))?;
    let (ended, rest): (Vec<_>, Vec<_>) = run_index.runs().iter().partition(|run| run.folder.has_result());
    if ended.is_empty() {
        return Err(Failure::usage(anyhow!("{} holds no result to verify", args.path.display())));
    }
    let mut last_read = None;
    for run in &ended {
        let checked = narrated(CHECKING, || check_run(&run.folder, &mut last_read));
        tally.add(&args, run.folder.path(), &run.spec.title(), checked)?;
    }
    if run_index.runs().len() > 1 {
        let (results, unfinished, Tally { optimal, rejected }) = (counted(ended.len(), "result"), rest.len(), tally);
        console::note(format_args!(
            "{results}: {optimal} certified optimal, {rejected} rejected; {unfinished} unfinished"
        ));
    }
    Ok(tally.exit(&args, run_index.runs().len()))
}

/// The verdicts so far.
#[derive(Clone, Copy, Default)]
struct Tally {
    optimal: usize,
    rejected: usize,
}

impl Tally {
    /// Counts and prints one verdict.
    fn add(
        &mut self,
        args: &Args,
        path: &Path,
        title: &str,
        checked: Result<Verified, Unverified>,
    ) -> Result<(), Failure> {
        let verdict = match checked {
            Ok(verified) => Ok(verified),
            Err(Unverified::Rejected(cause)) => Err(cause),
            Err(Unverified::Unchecked(error)) => return Err(error.into()),
        };
        self.rejected += usize::from(verdict.is_err());
        self.optimal += usize::from(verdict.as_ref().is_ok_and(|verified| verified.verdict.is_optimal));
        Ok(console::print(if args.json { wording::json(path, &verdict) } else { wording::text(title, &verdict) })?)
    }

    fn exit(self, args: &Args, runs: usize) -> Exit {
        if self.rejected > 0 || args.require_optimal && self.optimal < runs { Exit::Failure } else { Exit::Success }
    }
}

fn reject<T>(cause: &str) -> Result<T, Unverified> {
    Err(Unverified::Rejected(cause.to_owned()))
}

fn check_file(path: &Path, result: ClaimedResult) -> Result<Verified, Unverified> {
    let instance = reread(&result.input, result.fingerprint.as_deref(), path.parent().unwrap_or(path))?;
    check(&instance, result, None, None)
}

/// `last_read` keeps an instance for the next run, which is likely to share it.
fn check_run(folder: &RunFolder, last_read: &mut Option<(String, Instance)>) -> Result<Verified, Unverified> {
    let (spec, result) = (folder.spec()?, folder.result()?);
    if (&result.input, &result.fingerprint, result.asked_p()) != (&spec.input, &spec.fingerprint, spec.p) {
        return reject("result.json and run.json differ in their instance, its flags or p");
    }
    let (_, instance) = match last_read {
        Some(read) if read.0 == spec.data() => read,
        _ => last_read.insert((spec.data(), reread(&spec.input, Some(&spec.fingerprint), folder.path())?)),
    };
    let stored = folder.multipliers()?;
    let is_intact = stored.as_ref().is_none_or(|stored| stored.belong_to(&result));
    let certificate = Some(folder.file(RunFolder::CERTIFICATE)).filter(|path| path.exists());
    if result.certified && certificate.is_none() {
        console::note(format_args!("warning: {} has lost its {}", folder.path().display(), RunFolder::CERTIFICATE));
    }
    let multipliers = stored.as_ref().map(|stored| &stored.multipliers[..]);
    let verified = check(instance, result.into(), multipliers, certificate.as_deref())?;
    if !is_intact {
        return reject("the multipliers or the lower bound have changed since multipliers.json was written");
    }
    Ok(verified)
}

fn check(
    instance: &Instance,
    result: ClaimedResult,
    multipliers: Option<&[f64]>,
    certificate: Option<&Path>,
) -> Result<Verified, Unverified> {
    if result.n.is_some_and(|n| n != instance.client_count()) || result.m.is_some_and(|m| m != instance.site_count()) {
        return reject("its numbers of clients and sites are not the instance's");
    }
    if result.status == Some(Status::Infeasible) && result.objective.is_some() {
        return reject("it is called infeasible, and has a solution");
    }
    let question = instance.question();
    if result.problem.is_some_and(|problem| problem != question.objective) {
        return reject("its problem is not the objective of its input");
    }
    let is_free = result.p_is_free || question.objective == Objective::Count || question.max_sites.is_some();
    if is_free && result.p != result.open_sites.len() {
        return reject("its p is not the number of its open sites");
    }
    let claim = Claim {
        p: Some(result.p).filter(|_| !is_free),
        open_sites: &with_shown_zeros(&result.open_sites, &result.input, instance),
        objective: result.objective,
        lower_bound: result.lower_bound,
        is_optimal: result.status == Some(Status::Optimal),
        unservable: &result.unservable,
        multipliers: multipliers.unwrap_or_default(),
        certificate,
    };
    let evidence = match (certificate, multipliers) {
        (Some(_), _) => Evidence::Certificate,
        (None, Some(_)) => Evidence::Multipliers,
        (None, None) => Evidence::Nothing,
    };
    let verdict = verify::check(instance, &claim).map_err(|cause| Unverified::Rejected(cause.to_string()))?;
    let weight: f64 = ClientId::all(instance.client_count()).map(|client| instance.weight(client)).sum();
    if result
        .covered_weight
        .zip(result.objective)
        .is_some_and(|(covered, rest)| (covered + rest - weight).abs() > 1e-9 * weight)
    {
        return reject("its covered weight and its objective do not add up to the clients' weight");
    }
    let gap = result.lower_bound.zip(result.objective).map(|(lower, upper)| gap(lower, upper));
    if result.gap.zip(gap).map_or(result.gap != gap, |(stated, gap)| (stated - gap).abs() > 1e-12) {
        return reject("its gap is not that of its objective and lower bound");
    }
    if evidence == Evidence::Certificate && !proves(&verdict, &result) {
        return reject(&format!("its certificate proves only a bound of {}", verdict.lower_bound));
    }
    Ok(Verified { evidence, verdict, result })
}

/// Whether `verdict` has all that `result` claims. A reported bound on real costs may be off by its rounding.
fn proves(verdict: &Verdict, result: &ClaimedResult) -> bool {
    match result.status {
        Some(Status::Optimal) => verdict.is_optimal,
        Some(Status::Infeasible) => verdict.is_infeasible,
        _ => result.lower_bound.is_none_or(|bound| verdict.lower_bound >= bound * (1.0 - BOUND_ROUNDING)),
    }
}

fn gap(lower: f64, upper: f64) -> f64 {
    if lower < upper { (upper - lower) / upper } else { 0.0 }
}
