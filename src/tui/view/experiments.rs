//! The Experiments screen: the files, and the selected one's plan or error.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::canvas::{Canvas, Piece, faint, padded, piece, plain, row, stacked};
use super::table::{self, Column};
use super::theme::Role;
use super::words;
use crate::experiment::{Run, RunPreview};
use crate::solver::Status;
use crate::tui::state::{App, Attempt, Cursor, Entry, Standing};
use crate::tui::text::{self, or_unknown};

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect, app: &App) {
    let list = &app.experiments;
    let (shown, Some(all)) = (list.shown(), &list.entries) else { return };
    let folder = list.folder.as_ref().map(|folder| folder.display().to_string()).unwrap_or_default();
    if all.is_empty() {
        let alone = "This is a single solve. Run pmedian with no arguments for experiments.";
        return canvas.excuse(area, &if app.is_alone() { alone.to_owned() } else { first_steps(&folder) });
    }
    let height = (all.len().min(u16::MAX.into()) as u16).saturating_add(3).min(area.height / 2 + 1);
    let [top, bottom] = stacked(area, [Length(height), Fill(1)]);
    let inside = canvas.panel(
        top,
        "Experiments",
        &words::narrowed(&list.filter, shown.len(), all.len()).unwrap_or_else(|| {
            if all.len() + 3 > height.into() { format!("{} in {folder}", all.len()) } else { folder }
        }),
    );
    let selected = list.cursor.index(shown.len());
    let window = list.cursor.window(selected, shown.len(), table::capacity(inside));
    let cells = |entry: &&Entry| {
        let (done, planned) = entry.progress();
        let runs = match entry.valid() {
            Some(valid) if planned == 0 || entry.is_edited => text::count(valid.outline.len()),
            _ if planned == 0 => String::new(),
            _ => format!("{}/{}", text::count(done), text::count(planned)),
        };
        let about = match &entry.definition {
            Some(Err(fault)) => fault.line.map(|line| format!("line {line}: ")).unwrap_or_default() + &fault.message,
            _ => entry.description().to_owned(),
        };
        vec![
            plain(entry.name()),
            state(entry, list.attempts.get(&entry.path)),
            plain(runs),
            faint(about.replace('\n', " ")),
        ]
    };
    let widest = all.iter().map(|entry| entry.name().width()).max().unwrap_or(0).min(24);
    let columns = [
        Column::text("name", 0).at_least(widest),
        Column::text("state", 0).at_least(9),
        Column::number("runs", 0).at_least(5),
        Column::text("description", 1),
    ];
    let rows: Vec<_> = shown[window.clone()].iter().map(cells).collect();
    table::draw(canvas, inside, &columns, &rows, selected.checked_sub(window.start).filter(|_| !rows.is_empty()));
    match shown.get(selected) {
        Some(entry) => draw_details(canvas, bottom, entry, list.attempts.get(&entry.path), &list.plan),
        None => drop(canvas.panel(bottom, "No experiment matches", "Esc drops the filter")),
    }
}

fn first_steps(folder: &str) -> String {
    format!(
        "There is no TOML file in {folder} yet. Press o to open a data file; `pmedian init` writes samples. The least that an experiment holds:\n\n  [[instances]]\n  path = \"places.csv\"\n  p = [5, 10]"
    )
}

fn state(entry: &Entry, attempt: Option<&Attempt>) -> Piece {
    let (done, planned) = entry.progress();
    let has_failed = |run: &Run| !run.is_rerun && Standing::of(&run.state) == Standing::Ended(Status::Failed);
    match attempt {
        Some(Attempt::Preparing) => piece("launching", Role::Accent),
        _ if entry.is_active() => piece("running", Role::Accent),
        _ if matches!(entry.definition, Some(Err(_))) || entry.trouble.is_some() => piece("broken", Role::Bad),
        Some(Attempt::Refused(_)) => piece("refused", Role::Bad),
        _ if entry.race.as_ref().is_some_and(|race| race.is_finished) => piece("tuned", Role::Good),
        _ if entry.race.is_some() => piece("stopped", Role::Warning),
        _ if planned == 0 => faint("not run"),
        _ if entry.is_edited => piece("edited", Role::Warning),
        _ if done == planned => piece("finished", Role::Good),
        _ if entry.runs().iter().any(has_failed) => piece("failed", Role::Bad),
        _ => piece("stopped", Role::Warning),
    }
}

fn draw_details(canvas: &mut Canvas<'_>, area: Rect, entry: &Entry, attempt: Option<&Attempt>, cursor: &Cursor) {
    let output = entry.run_index.as_ref().map(|run_index| format!("→ {}", run_index.output().path().display()));
    let inside = canvas.panel(
        area,
        &entry.path.display().to_string(),
        &output.filter(|_| entry.file.as_ref() == Some(&entry.path)).unwrap_or_default(),
    );
    let fault = match (&entry.definition, attempt) {
        (Some(Err(fault)), _) => Some(fault.to_string()),
        (_, Some(Attempt::Refused(cause))) if !entry.is_active() => Some(cause.clone()),
        _ => entry.trouble.clone(),
    };
    if let Some(fault) = fault {
        let roles = [Role::Bad].into_iter().chain(std::iter::repeat(Role::Plain));
        let lines: Vec<_> = fault.lines().zip(roles).map(|(line, role)| vec![piece(line, role)]).collect();
        return canvas.prose(padded(inside), &lines);
    }
    let description = entry.description().split_whitespace().collect::<Vec<_>>().join(" ");
    let room = usize::from(inside.width.saturating_sub(2)).max(1);
    let lines = if description.width() <= room {
        description.len().min(1)
    } else {
        (description.width() * 9 / 8).div_ceil(room)
    };
    let lines = lines.min((inside.height / 3).into()) as u16;
    canvas.prose(Rect { height: lines, ..padded(inside) }, &[vec![plain(description)]]);
    draw_plan(canvas, Rect { y: inside.y + lines, height: inside.height - lines, ..inside }, entry, cursor);
}

/// The launched runs with their states, or what a launch would run.
fn draw_plan(canvas: &mut Canvas<'_>, area: Rect, entry: &Entry, cursor: &Cursor) {
    let is_preview = entry.runs().is_empty() || (entry.is_edited && !entry.is_launched());
    let outline = entry.valid().filter(|_| is_preview).map(|valid| &valid.outline);
    let count = outline.map_or(entry.runs().len(), Vec::len);
    let is_cut = count > table::capacity(area);
    let window = cursor.scrolled(count, table::capacity(area).saturating_sub(is_cut.into()));
    let cells = |index: usize| {
        let own = outline.map_or_else(|| run_cells(&entry.runs()[index]), |outline| preview_cells(&outline[index]));
        [faint(text::count(index + 1))].into_iter().chain(own).collect()
    };
    let columns = [
        Column::number("#", 2),
        Column::text("instance", 0),
        Column::number("p", 0),
        Column::text("variant", 0),
        Column::text("state", 0),
        Column::number("objective", 3),
        Column::number("seconds", 1),
    ];
    let columns = if outline.is_some() { &columns[..5] } else { &columns };
    table::draw(canvas, area, columns, &window.clone().map(cells).collect::<Vec<_>>(), None);
    if is_cut {
        let place = format!("runs {} to {} of {}; ← → for more ", window.start + 1, window.end, text::count(count));
        canvas.write_ends(row(area, table::capacity(area)), &[], &[faint(place)]);
    }
}

fn preview_cells(preview: &RunPreview) -> Vec<Piece> {
    let seed = (preview.options.seed() != 0 && preview.swept.get("seed").is_none())
        .then(|| format!(" seed={}", preview.options.seed()));
    let named = if preview.variant == "default" && !preview.swept.is_empty() { "" } else { &preview.variant };
    let variant = format!("{named} {}{}", preview.swept, seed.unwrap_or_default());
    vec![
        plain(&preview.instance),
        plain(or_unknown(preview.p, text::count)),
        plain(words::terse(&variant)),
        faint("planned"),
    ]
}

fn run_cells(run: &Run) -> Vec<Piece> {
    let (spec, result) = (&run.spec, run.state.result());
    let seed = if spec.seed() == 0 { String::new() } else { format!(" seed={}", spec.seed()) };
    vec![
        plain(&spec.instance),
        plain(or_unknown(run.p(), text::count)),
        plain(words::terse(&(spec.label() + &seed))),
        words::state(Standing::of(&run.state)),
        plain(result.and_then(|result| result.objective).map(text::cost).unwrap_or_default()),
        plain(result.map(|result| text::seconds(result.total_s)).unwrap_or_default()),
    ]
}
