//! The mean of paired differences, with Student's t test and interval.

/// Degrees of freedom, and the 95 % and 97.5 % quantiles of Student's t distribution.
const QUANTILES: [(usize, f64, f64); 16] = [
    (1, 6.314, 12.706),
    (2, 2.920, 4.303),
    (3, 2.353, 3.182),
    (4, 2.132, 2.776),
    (5, 2.015, 2.571),
    (6, 1.943, 2.447),
    (7, 1.895, 2.365),
    (8, 1.860, 2.306),
    (9, 1.833, 2.262),
    (10, 1.812, 2.228),
    (12, 1.782, 2.179),
    (15, 1.753, 2.131),
    (20, 1.725, 2.086),
    (30, 1.697, 2.042),
    (60, 1.671, 2.000),
    (120, 1.658, 1.980),
];

/// The mean of some logarithms of ratios of times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Estimate {
    pub(crate) count: usize,
    pub(super) mean: f64,
    /// The standard error of the mean. One value has none.
    error: Option<f64>,
}

impl Estimate {
    pub(super) fn of(values: &[f64]) -> Option<Self> {
        let count = values.len();
        let mean = (count > 0).then(|| values.iter().sum::<f64>() / count as f64)?;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Some(Self { count, mean, error: (count > 1).then(|| (squares / (count * (count - 1)) as f64).sqrt()) })
    }

    /// Between two rows of the table the larger quantile is taken, which errs toward "no evidence".
    fn quantiles(self) -> Option<&'static (usize, f64, f64)> {
        QUANTILES.iter().rfind(|row| row.0 < self.count)
    }

    /// Whether a one-sided test at the 5 % level finds the mean above 0.
    pub(super) fn is_positive(self) -> bool {
        self.error.zip(self.quantiles()).is_some_and(|(error, row)| self.mean > row.1 * error)
    }

    /// Whether the mean is over its standard error, which is far weaker evidence than the test asks for.
    pub(super) fn is_likely_positive(self) -> bool {
        self.error.is_some_and(|error| self.mean > error)
    }

    /// The geometric mean of the ratios.
    pub(crate) fn ratio(self) -> f64 {
        self.mean.exp()
    }

    /// The estimate of the inverse ratios.
    pub(crate) fn inverse(self) -> Self {
        Self { mean: -self.mean, ..self }
    }

    /// The 95 % confidence interval of that mean.
    pub(crate) fn interval(self) -> Option<[f64; 2]> {
        let half = self.error? * self.quantiles()?.2;
        Some([self.mean - half, self.mean + half].map(f64::exp))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_that_of_students_t() {
        // The mean is 3, its standard error is √0.5, and the quantile at four degrees of freedom is 2.776.
        let [low, high] = Estimate::of(&[1.0, 2.0, 3.0, 4.0, 5.0]).unwrap().interval().unwrap().map(f64::ln);
        assert!((low - 1.037).abs() < 1e-3 && (high - 4.963).abs() < 1e-3);
    }

    #[test]
    fn one_value_is_no_evidence() {
        let one = Estimate::of(&[9.0]).unwrap();
        assert!(!one.is_positive() && one.interval().is_none());
        assert!(Estimate::of(&[1.0, 1.1, 0.9]).unwrap().is_positive());
        assert!(!Estimate::of(&[1.0, -1.0, 0.9]).unwrap().is_positive());
    }
}
