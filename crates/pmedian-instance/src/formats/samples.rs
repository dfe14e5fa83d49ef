//! `--format vectors`: samples and their features, from a table or an array.

use super::doubt::{Doubt, Flags};
use super::draft::Draft;
use super::matrix::Matrix;
use super::message::{InputError, Notes, Result, counted, quoted};
use super::{InputSpec, Scale};
use crate::{Instance, LostClient, LostReason};

/// Features differ in scale if one's standard deviation is this many times another's.
const SCALE_RATIO: f64 = 100.0;
/// A column of class labels has at most this many values,
const MOST_CLASSES: usize = 30;
/// and each has at least this many rows on average.
const LEAST_CLASS_SIZE: usize = 5;

/// One feature of the samples.
pub(super) struct Feature {
    /// Its name in messages and flags.
    pub handle: String,
    /// Whether the name is one that is given to class labels. It is `None` if the feature has no name.
    pub is_named_as_label: Option<bool>,
}

pub(super) struct Samples {
    pub features: Vec<Feature>,
    /// One sample after another. NaN is a missing value, which only `--drop-lost` allows.
    pub values: Vec<f64>,
    pub ids: Option<Vec<String>>,
    /// The weights, and where they were found.
    pub weights: Option<(Vec<f64>, String)>,
    /// The format and the columns, for the summary.
    pub layout: String,
}

/// The doubt about a missing value.
pub(super) fn missing_value(feature: &str) -> Doubt {
    Doubt::new("the value is missing")
        .reading("the samples with missing values are to be left out", Flags::switch("drop-lost"))
        .reading("that column is to be left out", Flags::value("ignore", feature))
}

impl Samples {
    /// The rows of an array from the format with this name. `--ignore` names its columns by position.
    pub fn of_array(array: Matrix, format: &str, spec: &InputSpec) -> Result<Self> {
        let mut is_kept = vec![true; array.columns];
        for name in &spec.ignore {
            let position = name.0.trim().parse::<usize>().ok().and_then(|position| position.checked_sub(1));
            let (name, columns) = (quoted(&name.0), array.columns);
            let unknown = || InputError::new(format!("`--ignore` names {name}, and the columns are 1 to {columns}"));
            *position.and_then(|at| is_kept.get_mut(at)).ok_or_else(unknown)? = false;
        }
        let (mut values, mut cell) = (array.values, 0..);
        let missing = |(at, value): (usize, &f64)| is_kept[at % array.columns] && value.is_nan() && !spec.drop_lost;
        if let Some(at) = values.iter().enumerate().position(missing) {
            let (row, column) = (at / array.columns + 1, at % array.columns + 1);
            return Err(missing_value(&column.to_string()).at(format_args!("row {row}, column {column}")).into());
        }
        values.retain(|_| cell.next().is_some_and(|at: usize| is_kept[at % array.columns]));
        let feature = |at: usize| Feature { handle: (at + 1).to_string(), is_named_as_label: None };
        let features = (0..array.columns).filter(|&at| is_kept[at]).map(feature).collect();
        Ok(Self { features, values, ids: None, weights: None, layout: format!("vectors in {format}") })
    }

    pub fn into_draft(mut self, spec: &InputSpec, notes: &mut Notes) -> Result<Draft> {
        if self.features.is_empty() {
            return Err(InputError::new("no column of numbers is left to be a feature"));
        }
        let lost = self.leave_out_incomplete()?;
        let has_label = self.warn_of_labels(spec, notes);
        let moments = self.moments();
        match spec.scale {
            Some(Scale::Standard) => self.standardise(&moments),
            None => self.warn_of_scales(&moments[..moments.len() - usize::from(has_label)], notes),
            Some(Scale::None) => {}
        }
        let (metric, width) = (spec.metric.unwrap_or_default(), self.features.len());
        let standardised = if spec.scale == Some(Scale::Standard) { ", standardised" } else { "" };
        let instance = Instance::from_vectors(width, self.values, None, metric)?;
        Ok(Draft {
            site_ids: self.ids.clone(),
            client_ids: self.ids,
            weights: self.weights,
            lost,
            computed: Some(format!("{metric} distance over {}{standardised}", counted(width, "feature"))),
            ..Draft::given(instance, self.layout)
        })
    }

    fn column(&self, feature: usize) -> impl Iterator<Item = f64> + Clone {
        self.values.iter().copied().skip(feature).step_by(self.features.len())
    }

    /// Removes the samples that lack a value, and returns them.
    fn leave_out_incomplete(&mut self) -> Result<Vec<LostClient>> {
        let width = self.features.len();
        let is_lost: Vec<bool> = self.values.chunks(width).map(|row| row.iter().any(|it| it.is_nan())).collect();
        if !is_lost.contains(&true) {
            return Ok(Vec::new());
        }
        if !is_lost.contains(&false) {
            return Err(InputError::new("`--drop-lost` would leave out every client"));
        }
        let ids = self.ids.get_or_insert_with(|| (1..=is_lost.len()).map(|id| id.to_string()).collect());
        let weight = |row: usize| self.weights.as_ref().map_or(1.0, |(weights, _)| weights[row]);
        let client =
            |row: usize| LostClient { id: ids[row].clone(), weight: weight(row), reason: LostReason::NoCoordinates };
        let lost = (0..is_lost.len()).filter(|&row| is_lost[row]).map(client).collect();
        fn retain<T>(items: &mut Vec<T>, is_lost: &[bool]) {
            let (per_row, mut at) = (items.len() / is_lost.len(), 0..);
            items.retain(|_| at.next().is_some_and(|at: usize| !is_lost[at / per_row]));
        }
        retain(ids, &is_lost);
        retain(&mut self.values, &is_lost);
        self.weights.iter_mut().for_each(|(weights, _)| retain(weights, &is_lost));
        Ok(lost)
    }

    /// Warns of each feature that is named as a class label. Without names, it warns of a last one that alone has few
    /// values, all integers. Returns whether it has warned of the last feature.
    fn warn_of_labels(&self, spec: &InputSpec, notes: &mut Notes) -> bool {
        let most = MOST_CLASSES.min(self.values.len() / self.features.len() / LEAST_CLASS_SIZE);
        let has_few_values = |feature: usize| {
            let mut seen = Vec::new();
            self.column(feature).all(|value| {
                seen.extend((!seen.contains(&value)).then_some(value));
                value.fract() == 0.0 && seen.len() <= most
            })
        };
        let last = self.features.len() - 1;
        let stands_out =
            |at| at == last && has_few_values(at) && (0..at).filter(|&it| has_few_values(it)).count() * 2 < at;
        let mut has_warned = false;
        for (at, Feature { handle, is_named_as_label }) in self.features.iter().enumerate() {
            has_warned = is_named_as_label.unwrap_or_else(|| stands_out(at)) && !spec.keeps(handle);
            if has_warned {
                Doubt::new(format!("column {handle} is taken for a feature, although it looks like a class label"))
                    .reading("it is a label", Flags::value("ignore", handle))
                    .reading("it is a feature", Flags::value("keep", handle))
                    .warn(notes);
            }
        }
        has_warned
    }

    /// Each feature's mean and standard deviation. The deviation is exactly 0 if the feature is constant.
    fn moments(&self) -> Vec<(f64, f64)> {
        let (width, count) = (self.features.len(), (self.values.len() / self.features.len()) as f64);
        let mean_of = |term: &dyn Fn(usize, f64) -> f64| {
            let mut sums = vec![0.0; width];
            self.values.chunks(width).for_each(|row| (0..width).for_each(|at| sums[at] += term(at, row[at])));
            sums.into_iter().map(|sum| sum / count).collect::<Vec<_>>()
        };
        let shifts = mean_of(&|at, value| value - self.values[at]);
        let means: Vec<f64> = shifts.iter().zip(&self.values).map(|(shift, first)| first + shift).collect();
        let variances = mean_of(&|at, value| (value - means[at]).powi(2));
        means.iter().zip(variances).map(|(&mean, variance)| (mean, variance.sqrt())).collect()
    }

    fn standardise(&mut self, moments: &[(f64, f64)]) {
        for (value, &(mean, deviation)) in self.values.iter_mut().zip(moments.iter().cycle()) {
            *value = if deviation > 0.0 { (*value - mean) / deviation } else { 0.0 };
        }
    }

    fn warn_of_scales(&self, moments: &[(f64, f64)], notes: &mut Notes) {
        let varying = || moments.iter().map(|it| it.1).zip(&self.features).filter(|it| it.0 > 0.0);
        let (least, most) =
            (varying().min_by(|a, b| a.0.total_cmp(&b.0)), varying().max_by(|a, b| a.0.total_cmp(&b.0)));
        if let Some((least, most)) = least.zip(most).filter(|(least, most)| most.0 >= SCALE_RATIO * least.0) {
            Doubt::new(format!(
                "the features are taken as they are, although they differ in scale: column {} varies {:.0} times as \
                 much as column {}, which therefore has almost no effect",
                most.1.handle,
                most.0 / least.0,
                least.1.handle
            ))
            .reading("each is to count alike", Flags::value("scale", "standard"))
            .reading("that is meant", Flags::value("scale", "none"))
            .warn(notes);
        }
    }
}
