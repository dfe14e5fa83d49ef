//! `pmedian solve`: one instance, at one p or at several.

mod answer;
mod args;
mod destinations;
mod geojson;
mod progress;
mod reading;
mod session;
mod summary;

use std::path::Path;
use std::sync::Arc;
use std::{io, iter};

use anyhow::{Context, anyhow};
use pmedian_instance::internal::printable;
use pmedian_solver::internal::{Clock, check_certifiable, check_method};

pub(super) use args::{Args, InputArgs, read_flags};

use super::console;
use super::exit::{Exit, Failure};
use crate::experiment::{Counts, RunSpec, Starts};
use crate::instance::formats::Loaded;
use crate::solver::{SolveHooks, Status};
use answer::Answer;
use destinations::Destinations;
use reading::Reading;
use session::{Orders, Session};

pub(super) fn run(args: Args) -> Result<Exit, Failure> {
    let Args { file, p, start, input, method, output } = args;
    // Reading counts toward the first solve's time.
    let mut hooks = SolveHooks::default();
    let options = method.options().map_err(Failure::usage)?;
    if options.certificate() {
        check_certifiable(&options).map_err(Failure::usage)?;
        if output.folder.is_none() && !output.dry_run {
            return Err(Failure::usage(anyhow!(
                "a certificate is written into the run's folder: add `--output RUN_DIR`"
            )));
        }
    }
    let mut input = input.spec(file).resolve(Path::new(".")).map_err(Failure::usage)?;
    let starts = start.as_deref().map(Starts::open).transpose().map_err(Failure::usage)?;
    let orders = Orders::from_signals()?;
    let clock = Clock::since(hooks.started);
    let reading = Reading { p: p.as_ref(), options: &options, output: &output, orders: &orders, clock: &clock };
    let loaded = reading.read(&mut input).map_err(Failure::usage)?;
    hooks.started = clock.origin();
    check_method(&loaded.instance, &options).map_err(Failure::usage)?;
    if output.dry_run {
        p.iter().flat_map(Counts::ends).try_for_each(|p| loaded.instance.check_p(p)).map_err(Failure::usage)?;
        console::print(summary::of_input(&loaded))?;
        return Ok(Exit::Success);
    }
    let starts = starts.map(|starts| starts.among(&loaded, &input)).transpose().map_err(Failure::usage)?;
    let listed =
        starts.as_ref().and_then(Starts::listed).filter(|_| p.is_some() || loaded.instance.question().needs_p());
    let counts = counts(p.or(listed.map(Counts::one)), &loaded).map_err(Failure::usage)?;
    if output.tui && counts.len() > 1 {
        return Err(Failure::usage(anyhow!("`--tui` shows one solve; an experiment shows several p in the workbench")));
    }
    let mut specs: Vec<_> = counts.iter().map(|&p| RunSpec::single(&loaded, input.clone(), p, &options)).collect();
    if let Some(starts) = starts {
        // A list is a start for the p of its own length, and the others of a range are only compared with it.
        let fitting = listed.filter(|listed| counts.contains(&Some(*listed)));
        for spec in specs.iter_mut().filter(|spec| fitting.is_none_or(|p| spec.p == Some(p))) {
            spec.start = starts.choose(spec, &loaded.instance)?;
            spec.checkpoint = starts.checkpoint(spec);
        }
    }
    let destinations = Destinations::new(&output, &input, &loaded, &counts).map_err(Failure::usage)?;

    if destinations.lacks_crs() && input.crs.is_none() {
        console::note(
            "warning: the coordinate system is not known, so a GIS will take the map's coordinates for degrees; name \
             it by its EPSG code with --crs, or pass `--crs planar` if the points are on no map",
        );
    }

    let (instance, is_range) = (Arc::new(loaded.instance), counts.len() > 1);
    let session = Session { instance: &instance, output: &output, is_range, orders: &orders };
    let (answers, saved) = solve_each(&session, specs, &destinations, hooks)?;

    // A terminal that has gone must not cost the files, nor a full disk the answer.
    let saved = saved.and(destinations.save_curve(&answers)).and(destinations.save_lost(&instance));
    let printed = print(&session, &answers);
    summary::troubles(&instance, &answers).for_each(console::note);
    saved?;
    printed?;
    Ok(if answers.len() < counts.len() { Exit::Interrupted } else { exit_of(&answers) })
}

/// The answers up to an interrupt or a failure, and the first trouble in saving them. Each solve starts from the
/// solution of the one before.
fn solve_each(
    session: &Session,
    specs: Vec<RunSpec>,
    destinations: &Destinations,
    first: SolveHooks,
) -> Result<(Vec<Answer>, anyhow::Result<()>), Failure> {
    let (mut answers, mut saved) = (Vec::new(), Ok(()));
    for (spec, mut hooks) in specs.into_iter().zip(iter::once(first).chain(iter::repeat_with(SolveHooks::default))) {
        hooks.start = answers.last().map(|last: &Answer| last.open.clone()).unwrap_or_default();
        let answer = match session.solve(spec, destinations, hooks) {
            Ok(answer) => answer,
            Err(failure) if answers.is_empty() => return Err(failure),
            Err(failure) => return Ok((answers, saved.and(Err(failure.error)))),
        };
        saved = saved.and(answer.unsaved.clone().map_or(Ok(()), |cause| Err(anyhow!(cause))));
        let is_last =
            answer.was_cut_short || session.orders.is_interrupted() || answer.result.status == Status::Interrupted;
        answers.push(answer);
        if is_last {
            break;
        }
    }
    Ok((answers, saved))
}

fn print(session: &Session, answers: &[Answer]) -> io::Result<()> {
    console::print(match (answers, session.output.json, session.is_range) {
        ([answer], true, false) => summary::json(&answer.result)?,
        ([answer], false, false) => summary::of_solve(session.instance, answer),
        (_, true, _) => summary::json(&answers.iter().map(|answer| &answer.result).collect::<Vec<_>>())?,
        (_, false, _) => summary::of_range(session.instance, answers),
    })
}

/// The values of p to solve for, all of which the instance allows. `None` lets its question decide.
fn counts(asked: Option<Counts>, loaded: &Loaded) -> anyhow::Result<Vec<Option<usize>>> {
    let name = printable(loaded.instance.name());
    if asked.is_none() && !loaded.instance.question().needs_p() {
        loaded.instance.sites_to_open(None).with_context(|| name.clone().into_owned())?;
        return Ok(vec![None]);
    }
    let missing = || {
        anyhow!("{name} does not say how many sites to open: pass `-p N`, from 1 to {}", loaded.instance.site_count())
    };
    let counts = asked.or(loaded.p.map(Counts::one)).ok_or_else(missing)?;
    counts.ends().try_for_each(|p| loaded.instance.check_p(p)).with_context(|| name.clone().into_owned())?;
    Ok(counts.values().into_iter().map(Some).collect())
}

/// Among several p, one that is infeasible is an answer like any other.
fn exit_of(answers: &[Answer]) -> Exit {
    let exits: Vec<_> =
        answers.iter().map(|answer| Exit::of(answer.result.status, answer.result.objective.is_some())).collect();
    [Exit::Interrupted, Exit::Failure, Exit::Success]
        .into_iter()
        .find(|exit| exits.contains(exit))
        .unwrap_or(Exit::Infeasible)
}
