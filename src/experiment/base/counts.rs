//! The values of p as people type them, such as `5,10..20`.

use std::str::FromStr;

/// The values of p, as ranges with a step, each of which includes both its ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Counts(Vec<(usize, usize, usize)>);

impl Counts {
    pub(crate) fn one(p: usize) -> Self {
        Self(vec![(p, p, 1)])
    }

    /// The least and the greatest of each range.
    pub(crate) fn ends(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|&(first, last, step)| [first, last - (last - first) % step])
    }

    /// Each value once, in order. Check the [`ends`](Self::ends) first: a range may be vast.
    pub(crate) fn values(&self) -> Vec<usize> {
        let values = self.0.iter().flat_map(|&(first, last, step)| (first..=last).step_by(step));
        values.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    /// The value of `p` in an experiment's file.
    pub(crate) fn to_toml(&self) -> String {
        let item = |&(from, to, step): &(usize, usize, usize)| match step {
            _ if from == to => from.to_string(),
            1 => format!("{{ from = {from}, to = {to} }}"),
            _ => format!("{{ from = {from}, to = {to}, step = {step} }}"),
        };
        match &self.0[..] {
            [only] => item(only),
            all => format!("[{}]", all.iter().map(item).collect::<Vec<_>>().join(", ")),
        }
    }
}

impl FromStr for Counts {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |text: &str| {
            text.trim().parse::<usize>().map_err(|_| "p is a whole number from 1 up, or a range such as 5..20")
        };
        let range = |text: &str| {
            let (range, step) = text.split_once(':').unwrap_or((text, "1"));
            let (first, last) = range.split_once("..=").or(range.split_once("..")).unwrap_or((range, range));
            match (number(first)?, number(last)?, number(step)?) {
                (first, last, _) if first > last => Err("a range runs from the smaller p to the larger"),
                (.., 0) => Err("a step cannot be 0"),
                range => Ok(range),
            }
        };
        Ok(Self(text.split(',').map(range).collect::<Result<_, _>>()?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_of_p_includes_both_its_ends() {
        let values = |text: &str| text.parse::<Counts>().map(|counts| counts.values());
        assert_eq!(values("7"), Ok(vec![7]));
        assert_eq!(values("3..5"), Ok(vec![3, 4, 5]));
        assert_eq!(values("20, 5..=16:5,10"), Ok(vec![5, 10, 15, 20]));
        for bad in ["", "-1", "2.5", "5..3", "1..", "1..9:0"] {
            assert!(values(bad).is_err(), "{bad}");
        }
    }
}
