//! An axis with round ticks, linear or logarithmic.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

/// About how many ticks an axis has.
const TICKS: f64 = 5.0;

#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub(super) label: String,
    pub(super) low: f64,
    pub(super) high: f64,
    is_logarithmic: bool,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis that takes in `values`, between round numbers. Its ticks are at least `finest` apart.
    pub(super) fn linear(label: &str, values: impl IntoIterator<Item = f64>, finest: f64) -> Self {
        let (low, high) = extent(values.into_iter()).unwrap_or((0.0, 1.0));
        let is_flat = high - low <= 1e-9 * high.abs();
        let margin = if is_flat { (0.01 * high.abs()).max(finest).max(1e-3) } else { 0.0 };
        let (low, high) = ((low - margin).max(0.0), high + margin);
        let rough = ((high - low) / TICKS).max(finest);
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().map(|round| round * power).find(|&step| step >= rough * 0.75);
        let step = step.unwrap_or(10.0 * power);
        let (first, last) = ((low / step).floor() as i64, (high / step).ceil() as i64);

        // Large values are written in thousands, millions and so on, where the step allows.
        let exponent = if high < 1e6 { 0 } else { (step * 10.0).log10().floor() as i32 / 3 * 3 }.max(0);
        let unit = 10f64.powi(exponent);
        let decimals = (-(step / unit * 1.001).log10().floor()).max(0.0) as usize;
        let ticks = (first..=last).map(|k| k as f64 * step).map(|tick| (tick, format!("{:.decimals$}", tick / unit)));
        let label = if exponent == 0 { label.to_owned() } else { format!("{label} (× {})", power_of_ten(exponent)) };
        Self {
            label,
            low: first as f64 * step,
            high: last as f64 * step,
            is_logarithmic: false,
            ticks: ticks.collect(),
        }
    }

    /// An axis that takes in the positive `values`, between powers of ten; over a short stretch,
    /// between multiples of 1, 2 and 5.
    pub(super) fn logarithmic(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extent(values.into_iter().filter(|&value| value > 0.0)).unwrap_or((1.0, 10.0));
        let high = high.max(low * 1.5);
        let decades = (high / low).log10();
        let multiples: &[f64] = if decades <= 2.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let exponents = low.log10().floor() as i32..=high.log10().ceil() as i32;
        let tick = |multiple: f64, exponent: i32| {
            let value = multiple * 10f64.powi(exponent);
            let text = match exponent {
                -3..=4 => format!("{value:.*}", (-exponent).max(0) as usize),
                _ if multiple == 1.0 => power_of_ten(exponent),
                _ => format!("{multiple}×{}", power_of_ten(exponent)),
            };
            (value, text)
        };
        let all: Vec<_> = exponents.flat_map(|exponent| multiples.iter().map(move |&by| tick(by, exponent))).collect();
        let first = all.iter().rposition(|(tick, _)| *tick <= low).unwrap_or(0);
        let last = all.iter().position(|(tick, _)| *tick >= high).unwrap_or(all.len() - 1);
        let ticks = all[first..=last].iter().step_by((last - first) / 9 + 1).cloned().collect();
        Self { label: label.to_owned(), low: all[first].0, high: all[last].0, is_logarithmic: true, ticks }
    }

    /// The same axis with a little room at both ends, so that no curve hides in the frame.
    pub(super) fn padded(self) -> Self {
        const ROOM: f64 = 0.03;
        let (low, high) = if self.is_logarithmic {
            let factor = (self.high / self.low).powf(ROOM);
            (self.low / factor, self.high * factor)
        } else {
            let room = (self.high - self.low) * ROOM;
            (self.low - room, self.high + room)
        };
        Self { low, high, ..self }
    }

    /// Where `value` lies, from 0 at the low end to 1 at the high one.
    fn place(&self, value: f64) -> f64 {
        let scale = |value: f64| if self.is_logarithmic { value.max(f64::MIN_POSITIVE).ln() } else { value };
        ((scale(value) - scale(self.low)) / (scale(self.high) - scale(self.low))).clamp(0.0, 1.0)
    }

    pub(super) fn longest_tick(&self) -> usize {
        self.ticks.iter().map(|(_, text)| text.chars().count()).max().unwrap_or(0)
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (self.place(*value) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks.iter().map(|&(tick, _)| tick).filter(|_| !hint.weight().allow_light_points()).collect()
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|(tick, _)| tick == value).map(|(_, text)| text.clone()).unwrap_or_default()
    }
}

/// The least and the greatest of the finite values.
pub(super) fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.filter(|value| value.is_finite()).map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

fn power_of_ten(exponent: i32) -> String {
    let raised = |digit: char| digit.to_digit(10).and_then(|at| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(at as usize)).unwrap_or('⁻');
    format!("10{}", exponent.to_string().chars().map(raised).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(axis: &Axis) -> String {
        axis.ticks.iter().map(|(_, text)| text.as_str()).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_take_in_the_values() {
        assert_eq!(texts(&Axis::linear("", [0.0, 0.93], 0.0)), "0.0 0.2 0.4 0.6 0.8 1.0");
        assert_eq!(texts(&Axis::linear("", [0.0, 2.0], 1.0)), "0 1 2");
        assert_eq!(texts(&Axis::logarithmic("", [1.0, 7.0])), "1 2 5 10");
        assert_eq!(texts(&Axis::logarithmic("", [2e-5, 0.5, 0.0])), "10⁻⁵ 10⁻⁴ 0.001 0.01 0.1 1");
    }

    #[test]
    fn large_values_name_their_unit() {
        let axis = Axis::linear("Cost", [0.0, 4.2e9], 0.0);
        assert_eq!((axis.label.as_str(), texts(&axis).as_str()), ("Cost (× 10⁹)", "0 1 2 3 4 5"));
    }

    #[test]
    fn no_values_and_equal_values_still_make_an_axis() {
        for values in [&[][..], &[0.0], &[5819.0, 5819.0], &[1e30], &[1e-12], &[f64::NAN]] {
            for axis in [Axis::linear("", values.iter().copied(), 0.0), Axis::logarithmic("", values.iter().copied())] {
                assert!(axis.low < axis.high && (2..12).contains(&axis.ticks.len()), "{axis:?}");
            }
        }
    }
}
