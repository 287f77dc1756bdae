//! What counts as within a budget.

/// The fraction by which a cost may exceed a budget, to allow for rounding in a sum of costs.
const BUDGET_ROUNDING: f64 = 1e-9;

/// The greatest cost that counts as within `budget`.
///
/// On tile maps many points cost exactly the budget, and rounding must not decide which of them are in.
pub(super) fn allowance(budget: f64) -> f64 {
    budget * (1.0 + BUDGET_ROUNDING)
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
    /// Finds where `budget` runs out. `segments` gives each segment's cost and whether it is a link.
    ///
    /// Returns `None` if the total cost is at most `allowance`, which is the budget plus room for rounding.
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

    /// A lower bound on the cost of reaching the cut, given the whole path's cost and lower bound.
    ///
    /// Any other route to the cut, followed by the rest of this path, costs at least `whole_bound`. So no
    /// route to the cut can save more than `whole_cost - whole_bound`.
    pub fn lower_bound(&self, whole_cost: f64, whole_bound: f64) -> f64 {
        (self.spent - (whole_cost - whole_bound)).max(0.0)
    }
}
