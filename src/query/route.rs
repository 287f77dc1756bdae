//! The answer to a request.

use std::cell::RefCell;

use glam::DVec3;

use super::budget::{Cut, allowance};
use crate::subdivision::View;
use crate::wavefront::{Jump, Line};

thread_local! {
    static DRAPED: RefCell<Line> = RefCell::default();
}

/// A path on the ground, with its cost and a lower bound on the cost of the cheapest path.
///
/// ```
/// use bevy_weighted_path::{CostTable, Ground, RouteRequest, WeightedMap};
///
/// let ground = Ground::grid([('.', "grass"), ('~', "mud")], [".~."], 1.0).build()?;
/// let map = WeightedMap::new(ground, &CostTable::new().with("grass", 1.0).with("mud", 4.0))?;
/// let route = map.route(&RouteRequest::new([0.5, 0.5], [2.5, 0.5]))?;
/// assert_eq!(route.segment_costs(), [1.0, 4.0, 1.0]);
/// assert!((route.cost() - 5.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    points: Vec<DVec3>,
    segment_costs: Vec<f64>,
    links: Vec<LinkCrossing>,
    cost: f64,
    lower_bound: f64,
    goal_index: usize,
    is_partial: bool,
}

/// A segment of a route that crosses a link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LinkCrossing(Jump);

impl LinkCrossing {
    /// The index of the segment: the link leads from the route's point at this index to the next point.
    pub fn segment(&self) -> usize {
        self.0.segment
    }

    /// The link's place in the list that the map was given.
    pub fn link(&self) -> usize {
        self.0.link
    }

    /// The cost of the whole crossing.
    pub fn cost(&self) -> f64 {
        self.0.cost
    }
}

impl Route {
    pub(super) fn new(
        line: &Line,
        view: &View,
        lower_bound: f64,
        goal_index: usize,
        is_partial: bool,
    ) -> Self {
        let copy = |line: &Line| Self {
            points: line.points.clone(),
            segment_costs: line.weights.clone(),
            links: line.jumps.iter().copied().map(LinkCrossing).collect(),
            cost: 0.0,
            lower_bound,
            goal_index,
            is_partial,
        };
        let mut route = match view.detail() {
            Some(detail) => DRAPED.with_borrow_mut(|draped| {
                draped.drape(line, detail);
                copy(draped)
            }),
            None => copy(line),
        };
        route.lower_bound /= view.detail().map_or(1.0, |detail| detail.greatest_stretch(view.slope_cost));
        if view.slope_cost != 1.0 {
            route.price_slopes(view);
        }
        route.add_up();
        route
    }

    fn price_slopes(&mut self, view: &View) {
        for segment in 0..self.segment_costs.len() {
            let (from, to) = (self.points[segment], self.points[segment + 1]);
            if from != to && self.link_at(segment).is_none() {
                self.segment_costs[segment] *= view.priced_length(from, to) / from.distance(to);
            }
        }
    }

    fn add_up(&mut self) {
        self.cost = self.prices().fold(0.0, |sum, (price, _)| sum + price);
        self.lower_bound = self.lower_bound.min(self.cost);
    }

    fn link_at(&self, segment: usize) -> Option<&LinkCrossing> {
        Some(&self.links[self.links.binary_search_by_key(&segment, LinkCrossing::segment).ok()?])
    }

    /// The cost of each segment, and whether it crosses a link.
    fn prices(&self) -> impl Iterator<Item = (f64, bool)> {
        let mut links = self.links.iter().peekable();
        let segments = self.points.array_windows().zip(&self.segment_costs).enumerate();
        segments.map(move |(segment, (&[from, to], cost))| {
            match links.next_if(|link| link.segment() == segment) {
                Some(link) => (link.cost(), true),
                None => (cost * from.distance(to), false),
            }
        })
    }

    /// The start of this route, as far as `budget` pays for, such as one turn's move in a turn-based game. It
    /// never ends part way over a link.
    ///
    /// If anything is cut off, the result [is partial](Self::is_partial). A negative or NaN budget pays for nothing.
    /// To allow for rounding, the result may cost 1e-9 of the budget more than the budget.
    #[must_use]
    pub fn cut_at(&self, budget: f64) -> Self {
        let Some(cut) = Cut::find(self.prices(), budget, allowance(budget)) else { return self.clone() };
        let (mut kept, last) = (Self { is_partial: true, ..self.clone() }, cut.whole_segments);
        kept.points.truncate(last + 1);
        kept.points.extend(cut.share.map(|share| self.points[last].lerp(self.points[last + 1], share)));
        kept.segment_costs.truncate(kept.points.len() - 1);
        kept.links.retain(|link| link.segment() < last);
        kept.lower_bound = cut.lower_bound(self.cost, self.lower_bound);
        kept.add_up();
        kept
    }

    /// The start, each point where the path bends or its cost changes, and the goal.
    ///
    /// The ends are snapped to the ground. If they coincide, there is one point.
    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    /// The cost per unit length between each point and the next. It includes any slope cost, and a link's cost is
    /// spread over its span.
    pub fn segment_costs(&self) -> &[f64] {
        &self.segment_costs
    }

    /// The links that the route crosses, in order.
    pub fn links(&self) -> &[LinkCrossing] {
        &self.links
    }

    /// Whether the route stops short of its goal.
    pub fn is_partial(&self) -> bool {
        self.is_partial
    }

    /// The sum over the segments of length times cost.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// No route is cheaper than this. With an epsilon of zero it is [`cost`](Self::cost), up to rounding.
    ///
    /// On ground that voxels found, it is the least cost over the simpler surface that is searched. The route
    /// itself follows every step and bump, and so can cost more. With a height tolerance it allows for the
    /// worst that simplifying could have done, and so is some percent under the cost.
    pub fn lower_bound(&self) -> f64 {
        self.lower_bound
    }

    /// Which of the request's goals the route leads to.
    pub fn goal_index(&self) -> usize {
        self.goal_index
    }
}

/// Why a request has no route.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum RouteError {
    /// Both ends are on the map, in parts that do not connect.
    #[error("no walkable ground connects the start to the goal")]
    Unreachable,
    /// There is no walkable ground within the snap distance of the start.
    #[error("the start is not within the snap distance of walkable ground")]
    StartOffMap,
    /// There is no walkable ground within the snap distance of any goal.
    #[error("the goal is not within the snap distance of walkable ground")]
    GoalOffMap,
    /// The list of goals is empty, or the search was stepped with no request.
    #[error("there is no goal to search for")]
    NoGoal,
    /// A coordinate is NaN or infinite.
    #[error("the start or a goal has a coordinate that is not finite")]
    NotFinite,
    /// Epsilon is negative, infinite or NaN.
    #[error("epsilon must be finite and at least zero")]
    InvalidEpsilon,
    /// The snap distance is negative or NaN.
    #[error("the snap distance must be at least zero")]
    InvalidSnapDistance,
    /// A budget is negative or NaN.
    #[error("the budget must be at least zero")]
    InvalidBudget,
    /// The point has no route within a field's budget.
    #[error("no route is within the budget")]
    OverBudget,
}
