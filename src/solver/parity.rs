//! Finding light sets of rows whose sum has an odd right side: elimination modulo 2.

/// The most rows in one combination. Longer ones give dense, weak cuts.
const LONGEST: usize = 24;

/// A row modulo 2.
#[derive(Clone, Debug)]
pub(super) struct Parity {
    /// The columns with odd entries, in order.
    pub columns: Vec<u32>,
    /// Whether the right side is odd.
    pub odd: bool,
    /// What using the row takes from a cut's violation.
    pub weight: f64,
}

struct Combination {
    sum: Parity,
    rows: Vec<u32>,
    alive: bool,
}

/// Sets of `rows` with an odd right side whose weights, with those of the columns that they leave
/// odd, add up to less than `limit`. Columns are eliminated in order, so the heaviest come first.
pub(super) fn odd_combinations(rows: &[Parity], column_weights: &[f64], limit: f64) -> Vec<Vec<u32>> {
    let mut holders: Vec<Vec<u32>> = vec![Vec::new(); column_weights.len()];
    let mut combinations: Vec<Combination> = Vec::new();
    for (row, at) in rows.iter().zip(0..) {
        combinations.push(Combination { sum: row.clone(), rows: vec![at], alive: true });
        if let Some(&first) = row.columns.first() {
            holders[first as usize].push(at);
        }
    }
    let mut found = Vec::new();
    for column in 0..holders.len() {
        // Every earlier column is gone, so a combination holds this one only as its first.
        let holding = std::mem::take(&mut holders[column]);
        let cost = |&at: &u32| {
            let Combination { sum, rows, .. } = &combinations[at as usize];
            sum.weight + 1e-3 * (rows.len() + sum.columns.len()) as f64
        };
        let Some(pivot) = holding.iter().copied().min_by(|a, b| cost(a).total_cmp(&cost(b))) else { continue };
        for at in holding.into_iter().filter(|&at| at != pivot) {
            let (old, by) = (&combinations[at as usize], &combinations[pivot as usize]);
            let members = symmetric_difference(&old.rows, &by.rows);
            let sum = Parity {
                columns: symmetric_difference(&old.sum.columns, &by.sum.columns),
                odd: old.sum.odd != by.sum.odd,
                weight: members.iter().map(|&row| rows[row as usize].weight).sum(),
            };
            let new = Combination { alive: sum.weight < limit && members.len() <= LONGEST, sum, rows: members };
            if new.alive {
                let leftover: f64 = new.sum.columns.iter().map(|&column| column_weights[column as usize]).sum();
                if new.sum.odd && new.sum.weight + leftover < limit {
                    found.push(new.rows.clone());
                }
                if let Some(&first) = new.sum.columns.first() {
                    holders[first as usize].push(at);
                }
            }
            combinations[at as usize] = new;
        }
    }
    found
}

fn symmetric_difference(a: &[u32], b: &[u32]) -> Vec<u32> {
    let mut result = Vec::with_capacity(a.len() + b.len());
    let (mut i, mut j) = (0, 0);
    while i < a.len() && j < b.len() {
        if a[i] != b[j] {
            result.push(a[i].min(b[j]));
        }
        (i, j) = (i + usize::from(a[i] <= b[j]), j + usize::from(b[j] <= a[i]));
    }
    result.extend_from_slice(&a[i..]);
    result.extend_from_slice(&b[j..]);
    result
}
