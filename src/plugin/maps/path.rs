//! A path in the world.

use bevy::ecs::entity::MapEntities;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::Subdivision;
use crate::Route;
use crate::plugin::map_space::MapSpace;
use crate::query::Cut;

/// A cut may exceed its budget by this fraction, so that rounding cannot refuse a cost equal to the budget.
const BUDGET_TOLERANCE: f32 = 1e-5;

/// The cheapest path to a [`PathGoal`](crate::PathGoal), from where the entity was when it asked.
///
/// An agent that replans on the move asks from where it will be when the answer comes. On a map that moves
/// as a whole, such as a ship, the component moves with it.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_weighted_path::prelude::*;
/// fn report(paths: Query<&WeightedPath, Changed<WeightedPath>>) {
///     for path in &paths {
///         info!("{} corners, at a cost of {}", path.points().len(), path.cost());
///     }
/// }
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
// Sparse, because it is added and removed with each goal, which would otherwise move the entity between
// tables.
#[component(storage = "SparseSet")]
pub struct WeightedPath {
    points: Vec<Vec3>,
    segment_costs: Vec<f32>,
    cost: f32,
    lower_bound: f32,
    goal_index: usize,
    is_partial: bool,
    #[entities]
    links: Vec<LinkSegment>,
}

/// A segment of a [`WeightedPath`] that is a link.
#[derive(Clone, Copy, Debug, PartialEq, MapEntities, Reflect)]
#[reflect(Clone, Debug, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
#[non_exhaustive]
pub struct LinkSegment {
    /// The link leads from the point with this index to the next.
    pub segment: usize,
    /// The entity with the [`PathLink`](crate::PathLink), or with the file that holds the link.
    #[entities]
    pub link: Entity,
    /// The cost of the whole crossing.
    pub cost: f32,
}

impl WeightedPath {
    pub(crate) fn new(route: &Route, map: &Subdivision, draw_order: f64) -> Self {
        let space = map.space();
        Self {
            points: route
                .points()
                .iter()
                .map(|&point| space.core_to_world(point, draw_order).as_vec3())
                .collect(),
            segment_costs: route.segment_costs().iter().map(|&cost| cost as f32).collect(),
            cost: route.cost() as f32,
            lower_bound: route.lower_bound() as f32,
            goal_index: route.goal_index(),
            is_partial: route.is_partial(),
            links: map
                .links_of(route)
                .map(|(segment, link)| LinkSegment {
                    segment,
                    link: link.entity,
                    cost: link.link.cost() as f32,
                })
                .collect(),
        }
    }

    /// Puts the corners, given in the core's coordinates, where their map now is.
    pub(crate) fn place(&mut self, corners: &[DVec3], space: &MapSpace) {
        for (point, &corner) in self.points.iter_mut().zip(corners) {
            *point = space.core_to_world(corner, point.z.into()).as_vec3();
        }
    }

    /// The corners of the path, on the ground in world space, from the snapped start to the snapped goal.
    /// In a 2D game they have the start's z.
    pub fn points(&self) -> &[Vec3] {
        &self.points
    }

    /// The cost per unit length of each segment, from one point to the next.
    pub fn segment_costs(&self) -> &[f32] {
        &self.segment_costs
    }

    /// The sum of each segment's length times its terrain's cost.
    pub fn cost(&self) -> f32 {
        self.cost
    }

    /// No path costs less than this. It is the cost itself unless an epsilon is set.
    pub fn lower_bound(&self) -> f32 {
        self.lower_bound
    }

    /// The distance along the path.
    pub fn length(&self) -> f32 {
        self.points.array_windows().map(|&[from, to]| from.distance(to)).sum()
    }

    /// Which of several goals the path leads to; 0 if there was only one.
    pub fn goal_index(&self) -> usize {
        self.goal_index
    }

    /// As much of the path as `budget` pays for: "this far this turn". A link is crossed whole or not at all.
    ///
    /// To allow for rounding, the result may cost 1e-5 of the budget more than the budget.
    #[must_use]
    pub fn cut_at(&self, budget: f32) -> Self {
        let allowance = budget.max(0.0) * (1.0 + BUDGET_TOLERANCE);
        let price = |(segment, (&[from, to], rate)): (usize, (&[Vec3; 2], &f32))| {
            let link = self.links.iter().find(|link| link.segment == segment);
            (f64::from(link.map_or(from.distance(to) * rate, |link| link.cost)), link.is_some())
        };
        let segments = self.points.array_windows().zip(&self.segment_costs).enumerate().map(price);
        let cut = Cut::find(segments, budget.into(), allowance.into()).filter(|_| allowance < self.cost);
        let Some(cut) = cut else { return self.clone() };
        let (mut kept, last) = (Self { is_partial: true, ..self.clone() }, cut.whole_segments);
        kept.points.truncate(last + 1);
        kept.points
            .extend(cut.share.map(|share| self.points[last].lerp(self.points[last + 1], share as f32)));
        kept.segment_costs.truncate(kept.points.len() - 1);
        kept.links.retain(|link| link.segment < last);
        let lower_bound = cut.lower_bound(self.cost.into(), self.lower_bound.into()) as f32;
        Self { cost: cut.spent as f32, lower_bound, ..kept }
    }

    /// Whether the path stops short of its goal, which cannot be reached or is beyond a [cut](Self::cut_at).
    pub fn is_partial(&self) -> bool {
        self.is_partial
    }

    /// The links that the path takes, in order.
    pub fn links(&self) -> &[LinkSegment] {
        &self.links
    }
}
