//! What counts as within a budget.

/// The dearest cost that `budget` pays for.
///
/// On tile maps many points cost exactly the budget, and rounding must not decide which of them are in.
pub(super) fn allowance(budget: f64) -> f64 {
    budget * (1.0 + 1e-9)
}

/// Where a budget runs out along a path.
pub(crate) struct Cut {
    /// The segments that are paid for in full.
    pub whole_segments: usize,
    /// The share of the next one that is paid for. A link is crossed whole or not at all.
    pub share: Option<f64>,
    pub spent: f64,
}

impl Cut {
    /// `segments` gives each one's price and whether it is a link. `None` if they cost no more than `allowance`,
    /// which is the budget with room for rounding.
    pub fn find(segments: impl Iterator<Item = (f64, bool)>, budget: f64, allowance: f64) -> Option<Self> {
        let mut spent = 0.0;
        for (whole_segments, (price, is_link)) in segments.enumerate() {
            if spent + price <= allowance {
                spent += price;
                continue;
            }
            let share = (budget > spent && !is_link).then(|| (budget - spent) / price);
            return Some(Self { whole_segments, share, spent: spent + share.unwrap_or(0.0) * price });
        }
        None
    }

    /// The lower bound of what is kept: the rest, after any cheaper way to here, still costs the whole bound.
    pub fn lower_bound(&self, whole_cost: f64, whole_bound: f64) -> f64 {
        (self.spent - (whole_cost - whole_bound)).max(0.0)
    }
}
