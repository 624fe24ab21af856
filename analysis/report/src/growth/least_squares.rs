//! Weighted least squares with a few columns.

/// For each of `columns`, the weights by which the observations add up to its coefficient. `errors` are those of
/// the observations. There is no answer if the columns depend on each other.
pub fn estimators(columns: &[Vec<f64>], errors: &[f64]) -> Option<Vec<Vec<f64>>> {
    let weighted = |column: &Vec<f64>| column.iter().zip(errors).map(|(x, error)| x / error).collect();
    let columns: Vec<Vec<f64>> = columns.iter().map(weighted).collect();
    // A coefficient is that of the part of its column which the other columns cannot explain.
    let estimator = |at: usize| {
        let mut basis = Vec::<Vec<f64>>::new();
        for column in columns[..at].iter().chain(&columns[at + 1..]).chain([&columns[at]]) {
            let rest = basis.iter().fold(column.clone(), |rest, earlier| {
                let share = dot(&rest, earlier) / dot(earlier, earlier);
                rest.iter().zip(earlier).map(|(x, earlier)| x - share * earlier).collect()
            });
            (dot(&rest, &rest) > 1e-20 * dot(column, column)).then(|| basis.push(rest))?;
        }
        let own = basis.pop()?;
        let size = dot(&own, &own);
        Some(own.iter().zip(errors).map(|(x, error)| x / size / error).collect())
    };
    (0..columns.len()).map(estimator).collect()
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
