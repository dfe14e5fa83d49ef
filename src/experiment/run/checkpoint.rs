//! Finding the checkpoint that a run goes on from.

use std::path::PathBuf;
use std::time::Duration;

use pmedian_solver::internal::{Checkpoint, Checkpointing};

use crate::experiment::records::run_spec::RunSpec;
use crate::solver::{Event, SolveHooks};

/// Has the solve of `spec` write its checkpoints to `own`, and go on from the one that an earlier attempt has left there,
/// or else from that of its start. An earlier attempt's time counts as the run's own, so the clock is set back by it.
///
/// Returns the notes that say which checkpoints are used, and which are ignored.
pub(super) fn attach(spec: &RunSpec, own: Option<PathBuf>, hooks: &mut SolveHooks) -> Vec<Event> {
    let mut checkpointing = Checkpointing { identity: spec.problem(), path: own.clone(), ..Checkpointing::default() };
    let mut notes = Vec::new();
    let candidates = [(own.filter(|own| own.exists()), true), (spec.checkpoint.clone(), false)];
    for (path, is_own) in candidates.into_iter().filter_map(|(path, is_own)| Some((path?, is_own))) {
        match Checkpoint::read(&path, &checkpointing.identity) {
            Err(cause) => notes.push((true, format!("{} is ignored: {cause}", path.display()))),
            Ok(earlier) => {
                let caveat = spec.options.to_options().ok().and_then(|options| earlier.caveat(&options));
                let made = format!("going on from a checkpoint at {:.1} s", earlier.seconds());
                notes.push((caveat.is_some(), caveat.map_or(made.clone(), |caveat| format!("{made}; {caveat}"))));
                let spent = Duration::try_from_secs_f64(earlier.seconds()).ok().filter(|_| is_own);
                hooks.started = spent.and_then(|spent| hooks.started.checked_sub(spent)).unwrap_or(hooks.started);
                (checkpointing.earlier, checkpointing.is_same_run) = (Some(earlier), is_own);
                break;
            }
        }
    }
    hooks.checkpointing = (checkpointing.path.is_some() || checkpointing.earlier.is_some()).then_some(checkpointing);
    let seconds = hooks.started.elapsed().as_secs_f64();
    notes.into_iter().map(|(is_warning, text)| Event::note(seconds, is_warning, text)).collect()
}
