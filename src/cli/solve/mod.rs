//! `pmedian solve`: one instance, at one p or at several.

mod answer;
mod args;
mod destinations;
mod geojson;
mod progress;
mod session;
mod summary;

use std::fs::{self, File};
use std::io;
use std::path::Path;

use anyhow::{Context, anyhow};

pub(super) use args::{Args, InputArgs};

use super::console;
use super::exit::{Exit, Failure};
use crate::experiment::{RunSpec, Starts, create_folder};
use crate::instance::formats::{self, InputSpec, Loaded, STDIN};
use crate::solver::{Link, Status};
use answer::Answer;
use args::{Counts, OutputArgs};
use destinations::Destinations;
use session::Session;

pub(super) fn run(args: Args) -> Result<Exit, Failure> {
    let Args { file, p, start, input, method, output } = args;
    // Reading counts toward the first solve's time.
    let mut link = Some(Link::default());
    let options = method.options().map_err(Failure::usage)?;
    let mut input = input.spec(file).resolve(Path::new(".")).map_err(Failure::usage)?;
    let starts = start.as_deref().map(Starts::open).transpose().map_err(Failure::usage)?;
    let loaded = read(&mut input, &output).map_err(Failure::usage)?;
    if output.dry_run {
        p.iter().flat_map(Counts::ends).try_for_each(|p| loaded.instance.check_p(p)).map_err(Failure::usage)?;
        console::print(summary::of_input(&loaded))?;
        return Ok(Exit::Success);
    }
    let counts = counts(p, &loaded).map_err(Failure::usage)?;
    if output.tui && counts.len() > 1 {
        return Err(Failure::usage(anyhow!("`--tui` shows one solve; an experiment shows several p in the workbench")));
    }
    let spec_at = |p| RunSpec::single(&loaded, input.clone(), p, &options);
    let start_at = |&p| starts.as_ref().map_or(Ok(Vec::new()), |starts| starts.choose(&spec_at(p), &loaded.instance));
    let starts = counts.iter().map(start_at).collect::<Result<Vec<_>, _>>()?;
    let destinations = Destinations::new(&output, &input, &loaded, &counts).map_err(Failure::usage)?;

    let session = Session::new(&loaded.instance, &options, &output, counts.len() > 1)?;
    let (mut answers, mut saved) = (Vec::new(), Ok(()));
    for (&p, start) in counts.iter().zip(starts) {
        let spec = RunSpec { start, ..spec_at(p) };
        let answer = match session.solve(spec, destinations.folder(p), link.take().unwrap_or_default()) {
            Ok(answer) => answer,
            Err(failure) if answers.is_empty() => return Err(failure),
            // The answers so far are still printed.
            Err(failure) => {
                saved = saved.and(Err(failure.error));
                break;
            }
        };
        saved = saved.and(destinations.save(&loaded.instance, &answer));
        answers.push(answer);
        if session.is_interrupted() || answers.last().is_some_and(|answer| answer.result.status == Status::Interrupted)
        {
            break;
        }
    }

    // A terminal that has gone must not cost the files, nor a full disk the answer.
    let saved = saved.and(destinations.save_curve(&answers));
    let printed = match (&answers[..], output.json, counts.len() > 1) {
        ([answer], true, false) => console::print(summary::json(&answer.result)?),
        ([answer], false, false) => console::print(summary::of_solve(&loaded.instance, answer)),
        (_, true, _) => {
            console::print(summary::json(&answers.iter().map(|answer| &answer.result).collect::<Vec<_>>())?)
        }
        (_, false, _) => console::print(summary::of_range(&answers)),
    };
    summary::troubles(&loaded.instance, &answers).for_each(console::note);
    saved?;
    printed?;
    Ok(if answers.len() < counts.len() { Exit::Interrupted } else { exit_of(&answers) })
}

/// Reads the instance, and says what was understood.
fn read(input: &mut InputSpec, output: &OutputArgs) -> anyhow::Result<Loaded> {
    // A recorded run keeps what came from standard input, so that it can be verified.
    let piped = [&mut input.path, &mut input.sites, &mut input.weights]
        .into_iter()
        .flatten()
        .find(|path| *path == Path::new(STDIN));
    let mut copy = None;
    if let (Some(path), Some(folder), false) = (piped, &output.folder, output.dry_run) {
        create_folder(folder)?;
        *path = std::path::absolute(folder.join("stdin.txt"))?;
        let copied = File::create_new(&path).and_then(|mut file| io::copy(&mut io::stdin().lock(), &mut file));
        copied.with_context(|| format!("cannot keep standard input in {}", path.display()))?;
        copy = Some(path.clone());
    }
    let loaded = formats::read(input).inspect_err(|_| drop(copy.map(fs::remove_file)))?;
    if !output.quiet && !output.dry_run {
        console::note(&loaded.summary);
    }
    loaded.notes.iter().filter(|note| note.is_warning || !output.quiet).for_each(console::note);
    Ok(loaded)
}

/// The values of p to solve for, all of which the instance allows.
fn counts(asked: Option<Counts>, loaded: &Loaded) -> anyhow::Result<Vec<usize>> {
    let name = formats::printable(loaded.instance.name());
    let missing = || {
        anyhow!("{name} does not say how many sites to open: pass `-p N`, from 1 to {}", loaded.instance.site_count())
    };
    let counts = asked.or(loaded.p.map(Counts::one)).ok_or_else(missing)?;
    counts.ends().try_for_each(|p| loaded.instance.check_p(p)).with_context(|| name.clone().into_owned())?;
    Ok(counts.values())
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
