//! Drawing one of some particles, each with its own weight.

/// A weight for each number below a bound, in a Fenwick tree. All are 0 at first.
#[derive(Clone, Debug)]
pub(crate) struct Weights {
    /// The entry `i` sums the weights from `i & (i + 1)` to `i`.
    sums: Vec<u64>,
    total: u64,
}

impl Weights {
    pub(crate) fn new(bound: usize) -> Self {
        Self { sums: vec![0; bound], total: 0 }
    }

    pub(crate) fn total(&self) -> u64 {
        self.total
    }

    pub(crate) fn add(&mut self, mut number: usize, change: i64) {
        self.total = self.total.wrapping_add_signed(change);
        while let Some(sum) = self.sums.get_mut(number) {
            *sum = sum.wrapping_add_signed(change);
            number |= number + 1;
        }
    }

    /// The number whose weight covers `point`, if all weights are laid end to end. It must lie below the total.
    pub(crate) fn find(&self, mut point: u64) -> usize {
        let mut number = 0;
        for width in (0..=self.sums.len().ilog2()).rev().map(|level| 1 << level) {
            if let Some(&sum) = self.sums.get(number + width - 1).filter(|&&sum| sum <= point) {
                (number, point) = (number + width, point - sum);
            }
        }
        number
    }
}
