//! Curves against time, or against p. A curve is asked once for each column of dots, so that a million
//! iterations draw as quickly as ten.

use ratatui::layout::{Position, Rect};
use unicode_width::UnicodeWidthStr;

use super::canvas::{Canvas, faint, piece};
use super::dots::Dots;
use super::scale::Scale;
use super::theme::Role;
use crate::tui::text;

pub(super) struct Curve<'a> {
    pub(super) label: String,
    pub(super) role: Role,
    /// When it ends.
    pub(super) until: f64,
    pub(super) value: Box<dyn Fn(f64) -> Option<f64> + 'a>,
}

/// An upright line at some time.
pub(super) struct Mark {
    pub(super) seconds: f64,
    pub(super) label: String,
    pub(super) role: Role,
}

pub(super) struct Plot<'a> {
    pub(super) time: Scale,
    /// What follows each number of the level axis.
    pub(super) unit: &'static str,
    pub(super) height: Scale,
    /// Writes a value of the upright axis, given the step between two.
    pub(super) tick: fn(f64, f64) -> String,
    pub(super) curves: Vec<Curve<'a>>,
    pub(super) marks: &'a [Mark],
}

impl Plot<'_> {
    pub(super) fn draw(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let rows = area.height.saturating_sub(1);
        let ticks = self.height.ticks(if rows < 9 { rows.saturating_sub(1) } else { rows / 2 }.into());
        let ticks: Vec<_> = ticks.into_iter().map(|(value, step)| (value, (self.tick)(value, step))).collect();
        let margin = ticks.iter().map(|tick| tick.1.width() as u16).fold(6, u16::max) + 1;
        if rows == 0 || area.width < margin + 4 {
            return;
        }
        let field = Rect::new(area.x + margin, area.y, area.width - margin, rows);
        for (value, label) in ticks {
            let y = field.y + (dot_row(self.height.fraction(value), 4 * usize::from(rows)) / 4) as u16;
            canvas.write_ends(Rect::new(area.x, y, margin - 1, 1), &[], &[faint(label)]);
        }
        self.draw_time_axis(canvas, field);

        let marks: Vec<_> =
            self.marks.iter().filter_map(|mark| Some((self.column(field, mark.seconds)?, mark))).collect();
        for &(x, mark) in &marks {
            (field.top()..field.bottom()).for_each(|y| canvas.put(Position { x, y }, '┊', mark.role));
        }
        let mut dots = Dots::new(field);
        let ends: Vec<_> = self.curves.iter().map(|curve| self.trace(&mut dots, curve)).collect();
        dots.draw(canvas);

        for (curve, (x, y)) in self.curves.iter().zip(ends).filter_map(|(curve, end)| Some((curve, end?))) {
            let (x, y) = (field.x + (x / 2) as u16, field.y + (y / 4) as u16);
            let left = (x + 1).saturating_sub(curve.label.width() as u16);
            let (above, below) = (y.saturating_sub(1), y + 1);
            let (first, second) = if curve.role == Role::Lower { (below, above) } else { (above, below) };
            let places = [(x + 1, y), (x + 1, first), (left, first), (left, second), (left.saturating_sub(2), first)];
            label(canvas, field, places, &curve.label, curve.role);
        }
        for &(x, mark) in marks.iter().rev() {
            // A name that would reach into the next phase shrinks to its last word, or its initial.
            let next = marks.iter().find(|(_, other)| other.role == mark.role && other.seconds > mark.seconds);
            let room = usize::from(next.map_or(field.right(), |next| next.0).saturating_sub(x + 1));
            let last_word = mark.label.rsplit(' ').next().unwrap_or_default();
            let names = [&mark.label, last_word, last_word.get(..1).unwrap_or_default()];
            let name = names.into_iter().find(|name| name.width() <= room).unwrap_or_default();
            label(canvas, field, (field.top()..field.bottom()).map(|y| (x + 1, y)), name, mark.role);
        }
    }

    fn column(&self, field: Rect, seconds: f64) -> Option<u16> {
        let fraction = self.time.fraction(seconds);
        let offset = (fraction * f64::from(field.width)) as u16;
        (-1e-9..=1.0 + 1e-9).contains(&fraction).then_some(field.x + offset.min(field.width - 1))
    }

    fn draw_time_axis(&self, canvas: &mut Canvas<'_>, field: Rect) {
        let mut free_from = field.x.saturating_sub(2);
        for (seconds, step) in self.time.ticks((field.width / 7).max(2).into()) {
            // A p is a whole number.
            if self.unit.is_empty() && (seconds - seconds.round()).abs() > 1e-6 {
                continue;
            }
            let step = if self.unit.is_empty() { step.max(1.0) } else { step };
            let label = if seconds == 0.0 { "0".to_owned() } else { text::scaled(seconds, step) + self.unit };
            let (width, column) = (label.width() as u16, self.column(field, seconds).unwrap_or(field.x));
            let x = column.saturating_sub(width.saturating_sub(2) / 2).min(field.right().saturating_sub(width));
            if x >= free_from {
                canvas.write(Rect::new(x, field.bottom(), width, 1), &[faint(label)]);
                free_from = x + width + 1;
            }
        }
    }

    /// Sets the curve's dots, and returns the last.
    fn trace(&self, dots: &mut Dots, curve: &Curve<'_>) -> Option<(usize, usize)> {
        let (columns, rows) = (dots.width(), dots.height());
        let time = |column: usize| self.time.value(column as f64 / columns as f64);
        let level = |seconds: f64| (curve.value)(seconds.min(curve.until)).map(|value| self.height.fraction(value));
        let (mut before, mut last) = (level(time(0)), None);
        for x in (0..columns).take_while(|&x| time(x) <= curve.until) {
            let Some(now) = level(time(x + 1)) else { continue };
            let from = before.replace(now).unwrap_or(now);
            // What lies off the scale is left out, rather than drawn at a value that it does not have.
            if from.max(now) >= -1e-9 && from.min(now) <= 1.0 + 1e-9 {
                (dot_row(from.max(now), rows)..=dot_row(from.min(now), rows)).for_each(|y| dots.set(x, y, curve.role));
                last = Some((x, dot_row(now, rows)));
            }
        }
        last
    }
}

fn dot_row(fraction: f64, rows: usize) -> usize {
    ((1.0 - fraction.clamp(0.0, 1.0)) * (rows - 1) as f64).round() as usize
}

/// Writes `text` at the first of `places` where it covers nothing.
fn label(canvas: &mut Canvas<'_>, field: Rect, places: impl IntoIterator<Item = (u16, u16)>, text: &str, role: Role) {
    let mut places = places.into_iter().map(|(x, y)| Rect::new(x, y, text.width() as u16, 1));
    if let Some(place) = places.find(|&place| field.intersection(place) == place && canvas.is_blank(place)) {
        canvas.write(place, &[piece(text, role)]);
    }
}
