//! The Tune screen: the form, and what the selected option means.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::Rect;

use super::canvas::{Canvas, Piece, abreast, faint, padded, piece, plain, stacked};
use super::table::{self, Column};
use super::theme::Role;
use super::{headline, words};
use crate::experiment::Run;
use crate::solver::Options;
use crate::tui::state::{App, Feed, Field, settings};

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect, app: &App, run: &Run, feed: &Feed) {
    let area = headline::draw(canvas, area, app, run, feed.now());
    let [main, changes] = stacked(area, [Fill(1), Length(if area.height < 26 { 3 } else { 4 })]);
    let [form, about] =
        if area.width >= 110 { abreast(main, [Fill(3), Fill(2)]) } else { stacked(main, [Fill(1), Length(6)]) };
    let own = app.session.options(run);
    draw_form(canvas, form, app, &own);
    let field = app.form.selected();
    let inside = padded(canvas.panel(about, field.map_or("No option matches", Field::key), ""));
    canvas.prose(inside, &field.map(|field| description(field, inside.height > 6)).unwrap_or_default());

    let inside = padded(canvas.panel(changes, "Changes", ""));
    let changed = settings::distinctions(&[&app.form.draft, &own]).swap_remove(0);
    let line = match changed.is_empty() {
        true => vec![faint("None yet. / finds an option, Enter changes it, r reruns it to compare.")],
        false => {
            vec![piece(changed.join(" "), Role::Warning), faint("   r reruns with this, drawn over the run above")]
        }
    };
    if inside.height > 1 { canvas.prose(inside, &[line]) } else { canvas.write(inside, &line) }
}

fn draw_form(canvas: &mut Canvas<'_>, area: Rect, app: &App, own: &Options) {
    let (form, fields, defaults) = (&app.form, app.form.fields(), app.form.defaults());
    let (mut rows, mut selected) = (Vec::new(), None);
    for (index, &field) in fields.iter().enumerate() {
        if index == 0 || field.group() != fields[index - 1].group() {
            rows.push(vec![piece(field.group().unwrap_or("general"), Role::Accent)]);
        }
        if index == form.cursor.index(fields.len()) {
            selected = Some(rows.len());
        }
        let (value, before) = (field.value(&form.draft), field.value(own));
        let is_changed = value != before;
        rows.push(vec![
            plain(format!("  {}", field.key().split_once('.').map_or(field.key(), |(_, name)| name))),
            if is_changed {
                piece(format!("{before} → {value}"), Role::Warning)
            } else {
                piece(value.to_string(), Role::Strong)
            },
            faint(if matches!(field, Field::Preset) { String::new() } else { field.value(&defaults).to_string() }),
            faint(if field.is_live() { "live" } else { "" }),
        ]);
    }
    let place = format!("{} of {}", form.cursor.index(fields.len()) + 1, fields.len());
    let remark = words::narrowed(&form.filter, fields.len(), Options::specs().len() + 1).unwrap_or(place);
    let inside = canvas.panel(area, "Options", &remark);
    // Asking for the row above first keeps a group's heading in view with its first option.
    let at = selected.unwrap_or(0);
    form.cursor.window(at.saturating_sub(1), rows.len(), table::capacity(inside));
    let window = form.cursor.window(at, rows.len(), table::capacity(inside));
    let widest = rows.iter().map(|cells| cells[0].0.len()).max();
    let columns = [
        Column::text("option", 0).at_least(widest.unwrap_or(0)),
        Column::text("value", 0).at_least(20),
        Column::text("default", 1).at_least(10),
        Column::text("", 2).at_least(4),
    ];
    table::draw(canvas, inside, &columns, &rows[window.clone()], selected.and_then(|at| at.checked_sub(window.start)));
}

fn description(field: Field, is_roomy: bool) -> Vec<Vec<Piece>> {
    let mut facts = vec![vec![faint("Takes "), plain(format!("{}. ", field.domain()))]];
    if let Field::Option(spec) = field {
        let under = |preset| format!("{} in {preset}", spec.value(&Options::preset(preset)));
        facts
            .push(vec![faint("Default "), plain(settings::presets().map(under).collect::<Vec<_>>().join(", ") + ". ")]);
    }
    if field.is_live() && is_roomy {
        facts.push(vec![faint("It is live: the key a applies it to a running solve.")]);
    }
    let doc = vec![plain(field.doc())];
    if is_roomy { [doc, Vec::new()].into_iter().chain(facts).collect() } else { vec![doc, facts.concat()] }
}
