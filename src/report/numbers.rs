//! Numbers as people read them. CSV files hold them in full instead.

/// An objective or a bound: whole if it is, else to two decimals or six digits, whichever is more.
pub(crate) fn cost(cost: f64) -> String {
    if cost.fract() == 0.0 {
        return format!("{cost:.0}");
    }
    let decimals = (5.0 - cost.abs().log10().floor()).clamp(2.0, 15.0) as usize;
    let (exact, rounded) = (cost.to_string(), format!("{cost:.decimals$}"));
    if exact.len() < rounded.len() && decimals > 2 { exact } else { rounded }
}

/// A time, to about three digits.
pub(crate) fn seconds(seconds: f64) -> String {
    let decimals = [0.9995, 9.995, 99.95].into_iter().filter(|&limit| seconds < limit).count();
    format!("{seconds:.decimals$}")
}

/// A fraction in hundredths. Only zero is shown as zero.
pub(crate) fn percent(fraction: f64) -> String {
    match fraction * 100.0 {
        0.0 => "0".to_owned(),
        percent if percent.abs() < 0.00095 => format!("{percent:.0e}"),
        percent if percent.abs() < 1.0 => format!("{percent:.3}"),
        percent => format!("{percent:.1}"),
    }
}

/// `part` with its share of `whole`, such as `150 (75.00 %)`.
pub(crate) fn share(part: f64, whole: f64) -> String {
    format!("{} ({:.2} %)", cost(part), if whole > 0.0 { 100.0 * part / whole } else { 100.0 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn costs_keep_their_digits_at_any_scale() {
        assert_eq!(
            [5819.0, 1563089.344, 2.828427, 0.00012345678].map(cost),
            ["5819", "1563089.34", "2.82843", "0.000123457"]
        );
    }

    #[test]
    fn times_have_about_three_digits() {
        assert_eq!([0.0123, 0.9999, 12.34, 36000.4].map(seconds), ["0.012", "1.00", "12.3", "36000"]);
    }

    #[test]
    fn an_open_gap_is_never_shown_as_zero() {
        assert_eq!([0.0, 2e-8, 0.0004, 0.125].map(percent), ["0", "2e-6", "0.040", "12.5"]);
    }
}
