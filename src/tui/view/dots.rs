//! A canvas of Braille dots, two across and four down in each cell.

use ratatui::layout::Rect;

use super::canvas::Canvas;
use super::theme::Role;

pub(super) const BRAILLE: u32 = 0x2800;
/// The bit of each dot in a cell, by row and column.
pub(super) const DOT_BITS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

pub(super) struct Dots {
    area: Rect,
    cells: Vec<(u8, Role)>,
}

impl Dots {
    pub(super) fn new(area: Rect) -> Self {
        Self { area, cells: vec![(0, Role::Plain); area.area() as usize] }
    }

    pub(super) fn width(&self) -> usize {
        2 * usize::from(self.area.width)
    }

    pub(super) fn height(&self) -> usize {
        4 * usize::from(self.area.height)
    }

    /// Sets the dot `x` from the left and `y` from the top. A cell has one colour: its last dot's.
    pub(super) fn set(&mut self, x: usize, y: usize, role: Role) {
        if x < self.width() && y < self.height() {
            let cell = &mut self.cells[y / 4 * usize::from(self.area.width) + x / 2];
            *cell = (cell.0 | DOT_BITS[y % 4][x % 2], role);
        }
    }

    /// Sets the dots along the part of a straight line that is in view. Its ends are positions in dots.
    pub(super) fn line(&mut self, [from, to]: [[f64; 2]; 2], role: Role) {
        // The line is in view from the share `first` of its length to the share `last`.
        let (mut first, mut last) = (0f64, 1f64);
        for (axis, size) in [self.width() as f64, self.height() as f64].into_iter().enumerate() {
            if from[axis].max(to[axis]) < 0.0 || from[axis].min(to[axis]) >= size {
                return;
            }
            if from[axis] != to[axis] {
                let [a, b] = [0.0, size].map(|edge| (edge - from[axis]) / (to[axis] - from[axis]));
                (first, last) = (first.max(a.min(b)), last.min(a.max(b)));
            }
        }
        let steps = ((last - first) * (to[0] - from[0]).abs().max((to[1] - from[1]).abs())).ceil().max(1.0);
        for step in (0..=steps as usize).take_while(|_| first <= last) {
            let share = first + (last - first) * step as f64 / steps;
            let [x, y] = [0, 1].map(|axis| (from[axis] + share * (to[axis] - from[axis])) as usize);
            self.set(x, y, role);
        }
    }

    /// Draws the cells that hold a dot, and leaves the others as they are.
    pub(super) fn draw(self, canvas: &mut Canvas<'_>) {
        for (at, (bits, role)) in self.area.positions().zip(self.cells).filter(|(_, cell)| cell.0 != 0) {
            canvas.put(at, char::from_u32(BRAILLE + u32::from(bits)).unwrap_or(' '), role);
        }
    }
}
