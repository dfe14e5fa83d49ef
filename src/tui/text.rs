//! Numbers and times as people read them.

use crate::report::numbers;
pub(super) use crate::report::numbers::{percent, seconds};

/// What stands for a value that is not known.
pub(super) const UNKNOWN: &str = "–";

pub(super) fn or_unknown<T>(value: Option<T>, show: impl FnOnce(T) -> String) -> String {
    value.map_or_else(|| UNKNOWN.to_owned(), show)
}

/// A count, its digits in groups of three.
pub(super) fn count(value: impl ToString) -> String {
    grouped(&value.to_string())
}

fn grouped(number: &str) -> String {
    let whole = number.find('.').unwrap_or(number.len());
    let mut text = String::new();
    for (at, symbol) in number.char_indices() {
        if at < whole && (whole - at).is_multiple_of(3) && text.ends_with(|last: char| last.is_ascii_digit()) {
            text.push(' ');
        }
        text.push(symbol);
    }
    text
}

/// A count in at most five characters.
pub(super) fn short_count(value: u64) -> String {
    if value < 10_000 { count(value) } else { scaled(value as f64, 10f64.powi(value.ilog10() as i32 - 2)) }
}

pub(super) fn cost(value: f64) -> String {
    if value.abs() < 1e15 { grouped(&numbers::cost(value)) } else { format!("{value:.9e}") }
}

/// A positive number to three digits.
pub(super) fn significant(value: f64) -> String {
    if value < 1e-3 { format!("{value:.1e}") } else { scaled(value, 10f64.powf(value.log10().floor() - 2.0)) }
}

/// `value` to the nearest `step`, with a suffix for thousands or millions where that is shorter.
pub(super) fn scaled(value: f64, step: f64) -> String {
    let written = |unit: f64, suffix: &str| {
        let decimals = (-(step / unit).log10() - 1e-9).ceil().clamp(0.0, 12.0) as usize;
        grouped(&format!("{:.decimals$}", value / unit + 0.0)) + suffix
    };
    let units = [(1e15, "P"), (1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (plain, unit) = (written(1.0, ""), units.into_iter().find(|unit| value.abs() >= unit.0));
    unit.map(|(unit, suffix)| written(unit, suffix)).filter(|short| short.len() < plain.len()).unwrap_or(plain)
}

/// Whole seconds as a clock shows them.
pub(super) fn clock(seconds: f64) -> String {
    let whole = seconds as u64;
    match (whole / 3600, whole / 60 % 60, whole % 60) {
        (0, minutes, seconds) => format!("{minutes:02}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

pub(super) fn memory(mib: f64) -> String {
    if mib < 1024.0 { format!("{mib:.0} MiB") } else { format!("{:.1} GiB", mib / 1024.0) }
}

/// `1 run`, `2 runs`.
pub(super) fn counted(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn costs_are_grouped_and_whole_ones_have_no_decimals() {
        assert_eq!([237_467.0, 237_371.42, -123.5, 0.0].map(cost), ["237 467", "237 371.42", "-123.5", "0"]);
    }

    #[test]
    fn an_axis_label_keeps_the_digits_that_its_step_changes() {
        assert_eq!(scaled(398_500_000.0, 100_000.0), "398.5M");
        assert_eq!(scaled(237_410.0, 10.0), "237 410");
        assert_eq!(scaled(0.25, 0.05), "0.25");
        assert_eq!([9_999, 115_475, 12_345_678].map(short_count), ["9 999", "115k", "12.3M"]);
    }

    #[test]
    fn a_clock_shows_hours_only_when_there_are_any() {
        assert_eq!([61.9, 3723.0].map(clock), ["01:01", "1:02:03"]);
    }
}
