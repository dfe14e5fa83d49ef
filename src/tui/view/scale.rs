//! Axes: where a value falls, and which values get a label.

/// A range of values, never empty, and always positive if it is logarithmic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scale {
    /// The ends; on a log scale, their logarithms.
    from: f64,
    to: f64,
    is_log: bool,
}

impl Scale {
    pub(super) fn linear(from: f64, to: f64) -> Self {
        let from = if from.is_finite() { from } else { 0.0 };
        let is_wide = to.is_finite() && to - from > 1e-12 * from.abs().max(1e-200);
        Self { from, to: if is_wide { to } else { from + (1e-6 * from.abs()).max(1.0) }, is_log: false }
    }

    pub(super) fn log(from: f64, to: f64) -> Self {
        Self { is_log: true, ..Self::linear(from.log10(), to.log10()) }
    }

    /// Widened to round ends, so that it seldom moves as data arrive.
    pub(super) fn rounded(self) -> Self {
        let step = if self.is_log { 1.0 } else { round_up((self.to - self.from) / 8.0) };
        Self { from: (self.from / step).floor() * step, to: (self.to / step).ceil() * step, ..self }
    }

    /// One part in `2^level` of it, which holds `focus` and moves in steps as that does.
    pub(super) fn zoomed(self, level: i32, focus: f64) -> Self {
        let share = 0.5f64.powi(level);
        let middle = (self.fraction(focus).clamp(0.0, 1.0) / share * 4.0).round() * share / 4.0;
        let at = |fraction: f64| self.from + fraction * (self.to - self.from);
        let first = (middle - share / 2.0).clamp(0.0, 1.0 - share);
        Self { is_log: self.is_log, ..Self::linear(at(first), at(first + share)) }
    }

    /// Where `value` falls: 0 at the start and 1 at the end. A log scale puts zero at its start.
    pub(super) fn fraction(self, value: f64) -> f64 {
        match self.is_log {
            true if value <= 0.0 => 0.0,
            true => (value.log10() - self.from) / (self.to - self.from),
            false => (value - self.from) / (self.to - self.from),
        }
    }

    pub(super) fn value(self, fraction: f64) -> f64 {
        let value = self.from + fraction * (self.to - self.from);
        if self.is_log { 10f64.powf(value) } else { value }
    }

    /// At most `most + 1` round values, each with the step to which it should be written.
    pub(super) fn ticks(self, most: usize) -> Vec<(f64, f64)> {
        let even = round_up((self.to - self.from) / most.max(1) as f64);
        if self.is_log && self.to - self.from < 1.0 {
            return Self::linear(self.value(0.0), self.value(1.0)).ticks(most);
        }
        let step = if self.is_log { even.max(1.0) } else { even };
        let multiples = (self.from / step - 1e-6).ceil() as i64..=(self.to / step + 1e-6).floor() as i64;
        let tick = |at: f64| if self.is_log { (10f64.powf(at), 10f64.powf(at)) } else { (at, step) };
        multiples.take(most + 1).map(|multiple| tick(multiple as f64 * step)).collect()
    }
}

/// The least of 1, 2, 5, 10, 20 and so on, at any magnitude, that reaches `value`.
fn round_up(value: f64) -> f64 {
    let unit = 10f64.powf(value.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|digit| digit * unit >= value * (1.0 - 1e-9)).unwrap_or(10.0) * unit
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_numbers() {
        let values = |scale: Scale, most| scale.ticks(most).into_iter().map(|tick| tick.0).collect::<Vec<_>>();
        assert_eq!(values(Scale::linear(3.0, 47.0).rounded(), 3), [0.0, 20.0, 40.0]);
        assert_eq!(values(Scale::log(3.0, 900.0).rounded(), 5), [1.0, 10.0, 100.0, 1000.0]);
    }

    #[test]
    fn no_pair_of_ends_makes_a_scale_that_divides_by_zero() {
        let ends = [f64::NAN, f64::NEG_INFINITY, -1.0, 0.0, 1e-300, 1.0, 1e30, f64::INFINITY];
        for (from, to) in ends.into_iter().flat_map(|from| ends.map(|to| (from, to))) {
            for scale in [Scale::linear(from, to), Scale::log(from, to)].map(Scale::rounded) {
                assert!(scale.zoomed(20, 1.0).fraction(2.0).is_finite(), "{from} to {to}");
                assert!(scale.ticks(4).len() <= 5);
            }
        }
    }

    #[test]
    fn a_zoomed_scale_holds_its_focus() {
        for focus in [0.0, 3.3, 9.99, 10.0] {
            let scale = Scale::linear(0.0, 10.0).zoomed(3, focus);
            assert!((0.0..=1.0).contains(&scale.fraction(focus)));
            assert_eq!(scale.value(1.0) - scale.value(0.0), 1.25);
        }
    }
}
