//! Collapses bands of each landmark's values to single values, and shifts higher values down by the bands' widths.

use super::landmarks::{CostRanges, LANDMARK_COUNT, Row, greater};

/// With up to this many bands, trying each on a whole row at once is quicker than a binary search for each value.
const FEW_BANDS: usize = 8;

pub(super) struct BandCollapse {
    /// Each landmark's disjoint bands, in order.
    bands: [Vec<Band>; LANDMARK_COUNT],
    /// If there are few, the same bands for SIMD: every landmark's first, then every landmark's second, and so on.
    levels: Option<Vec<Level>>,
    /// Each landmark's greatest value that has been collapsed.
    greatest: Row,
}

#[derive(Clone, Copy)]
struct Band {
    low: f32,
    high: f32,
    /// The total width of this band and those below it.
    shift: f32,
}

struct Level {
    low: Row,
    high: Row,
    shift: Row,
}

impl BandCollapse {
    pub fn new(bands: &[CostRanges]) -> Self {
        let bands =
            std::array::from_fn(|i| merged(bands.iter().map(|band| [band.low[i].max(0.0), band.high[i]])));
        let most = bands.iter().map(Vec::len).max().unwrap_or(0);
        let level = |level: usize| {
            let none = Band { low: f32::INFINITY, high: f32::INFINITY, shift: 0.0 };
            let row = |field: fn(Band) -> f32| {
                Row(bands.each_ref().map(|own| field(*own.get(level).unwrap_or(&none))))
            };
            Level { low: row(|it| it.low), high: row(|it| it.high), shift: row(|it| it.shift) }
        };
        let levels = (most <= FEW_BANDS).then(|| (0..most).map(level).collect());
        Self { bands, levels, greatest: Row::ZERO }
    }

    #[inline]
    pub fn apply(&mut self, Row(values): &Row) -> Row {
        self.greatest
            .0
            .iter_mut()
            .zip(values)
            .for_each(|(greatest, &value)| *greatest = greater(*greatest, value));
        let Some(levels) = &self.levels else {
            return Row(std::array::from_fn(|i| {
                let below = &self.bands[i][..self.bands[i].partition_point(|band| band.low < values[i])];
                below
                    .last()
                    .map_or(greater(values[i], 0.0), |band| greater(values[i], band.high) - band.shift)
            }));
        };
        let mut collapsed = values.map(|value| greater(value, 0.0));
        for Level { low, high, shift } in levels {
            for (i, collapsed) in collapsed.iter_mut().enumerate() {
                let shifted = greater(values[i], high.0[i]) - shift.0[i];
                *collapsed = if low.0[i] < values[i] { shifted } else { *collapsed };
            }
        }
        Row(collapsed)
    }

    /// The greatest value that it has been applied to. The rounding error is in proportion to this.
    pub fn greatest_value(&self) -> f32 {
        self.greatest.0.into_iter().fold(0.0, f32::max)
    }
}

fn merged(spans: impl Iterator<Item = [f32; 2]>) -> Vec<Band> {
    let mut spans = Vec::from_iter(spans.filter(|[low, high]| low < high));
    spans.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    spans.dedup_by(|next, span| {
        let overlaps = next[0] <= span[1];
        if overlaps {
            span[1] = span[1].max(next[1]);
        }
        overlaps
    });
    let bands = spans.into_iter().scan(0.0, |total, [low, high]| {
        *total += f64::from(high) - f64::from(low);
        Some(Band { low, high, shift: *total as f32 })
    });
    bands.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_loses_the_part_of_each_band_that_is_below_it_however_many_there_are() {
        for count in [0, 1, FEW_BANDS, FEW_BANDS + 1, 40] {
            // Landmark `i` has bands of width 1 at 3, 6, 9 and so on, except that every other one has none.
            let band = |number: usize| CostRanges {
                low: [3.0 * number as f32; LANDMARK_COUNT],
                high: std::array::from_fn(|i| (3 * number + i % 2) as f32),
            };
            let mut collapse = BandCollapse::new(&Vec::from_iter((1..=count).rev().map(band)));
            for value in (0..600).map(|quarters| quarters as f32 / 4.0) {
                let lost: f32 = (1..=count).map(|number| (value - 3.0 * number as f32).clamp(0.0, 1.0)).sum();
                assert_eq!(collapse.apply(&Row([value; LANDMARK_COUNT])).0[..2], [value, value - lost]);
            }
        }
    }
}
