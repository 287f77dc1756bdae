//! One built map.

use std::sync::Arc;

use bevy::math::DVec3;
use bevy::prelude::*;

use super::blocking::TrialGround;
use super::hubs::SearchWork;
use super::{MapLink, WeightedPath};
use crate::plugin::ground_query::GroundQuery;
use crate::plugin::map_space::MapSpace;
use crate::{FieldRequest, LevelReport, MapPoint, Route, RouteError, RouteRequest, WeightedMap};

/// One map as it was at one time. It never changes, so it can be kept, and queried from any thread.
#[derive(Clone)]
pub struct Subdivision {
    /// The map that is searched.
    pub(super) map: WeightedMap,
    /// The same with no jams, and perhaps no landmarks. Its costs set the agents' speeds.
    pub(super) ground: WeightedMap,
    pub(super) trial_ground: Arc<TrialGround>,
    pub(super) is_crowd_aware: bool,
    pub(super) revision: u64,
    pub(crate) search_work: Arc<SearchWork>,
    pub(super) space: MapSpace,
    pub(super) epsilon: f32,
    pub(super) snap_distance: Option<f32>,
    /// The links that were given to `map`, in the same order, which is sorted by entity.
    pub(super) links: Arc<[Arc<MapLink>]>,
}

/// How far [`Subdivision::walk`] got.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StraightWalk {
    /// The goal, on the ground; or the point where the walk was blocked.
    pub end: Vec3,
    /// The cost as far as the end.
    pub cost: f32,
    /// Whether it met a wall or the map's edge, or came to another floor than the goal's.
    pub is_blocked: bool,
}

impl Subdivision {
    /// A number that rises whenever the map's ground, costs, links or settings change. No two maps share one.
    ///
    /// A map that moves as a whole, as on a ship, keeps its revision.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// The cheapest path between two points in the world, found at once on this thread.
    pub fn route(&self, from: Vec3, to: Vec3) -> Result<WeightedPath, RouteError> {
        self.route_to_cheapest(from, [to])
    }

    /// The path to whichever goal is cheapest to reach, found at once on this thread.
    pub fn route_to_cheapest(
        &self,
        from: Vec3,
        goals: impl IntoIterator<Item = Vec3>,
    ) -> Result<WeightedPath, RouteError> {
        let to_core = |point: Vec3| self.to_core(point);
        let route = self.map.route(&self.request(to_core(from), goals.into_iter().map(to_core), false))?;
        self.search_work.count_immediate(WeightedMap::last_route_work());
        Ok(WeightedPath::new(&route, self, from.z.into()))
    }

    /// The name and cost of the walkable ground at a point, or within the snap distance of it.
    pub fn terrain_at(&self, point: Vec3) -> Option<(&str, f32)> {
        self.ground
            .terrain_within(self.to_core(point).into(), self.snap())
            .map(|(name, cost)| (name, cost as f32))
    }

    /// Whether an agent of this map can stand at a point, as it is. Unlike the other queries, this does not look
    /// sideways for ground. The point may be above or below the ground by as much as a start may be.
    pub fn is_walkable(&self, point: Vec3) -> bool {
        let point = self.to_core(point);
        let ground = self.map.nearest_within(point.into(), self.snap());
        ground.is_some_and(|ground| self.ground_query().is_same_place(ground, point.with_z(ground.z)))
    }

    /// The walkable point under `point`, or else the nearest, however far.
    /// `None` if there is none, or `point` is not finite.
    pub fn nearest(&self, point: Vec3) -> Option<Vec3> {
        Some(self.to_world(self.map.nearest(self.to_core(point))?, point.z))
    }

    /// Whether a path leads from one point to another. It takes no search.
    pub fn is_connected(&self, from: Vec3, to: Vec3) -> bool {
        self.map.is_connected_within(self.ends(from, to), self.snap())
    }

    /// Walks straight towards `to`, as seen from above. It takes no links.
    pub fn walk(&self, from: Vec3, to: Vec3) -> Result<StraightWalk, RouteError> {
        let walk = self.map.walk_within(self.ends(from, to), self.snap())?;
        Ok(StraightWalk {
            end: self.to_world(walk.end(), from.z),
            cost: walk.cost() as f32,
            is_blocked: walk.is_blocked(),
        })
    }

    /// A walkable point, uniform by area. The same map and seed give the same point.
    pub fn random_point(&self, seed: u64) -> Option<Vec3> {
        Some(self.to_world(self.map.random_point(seed)?, 0.0))
    }

    /// As [`random_point`](Self::random_point), of the points that a path from `start` can reach.
    pub fn random_point_from(&self, start: Vec3, seed: u64) -> Option<Vec3> {
        Some(
            self.to_world(
                self.map.random_point_within(self.to_core(start).into(), seed, self.snap())?,
                start.z,
            ),
        )
    }

    /// Where a move towards `to` ends, sliding along any wall that it meets.
    pub fn slide(&self, from: Vec3, to: Vec3) -> Result<Vec3, RouteError> {
        Ok(self.to_world(self.map.slide_within(self.ends(from, to), self.snap())?, from.z))
    }

    /// How the ground was found, if it is level geometry. The position of any flaw is in world space.
    pub fn level_report(&self) -> Option<LevelReport> {
        Some(self.map.level_report()?.placed(|point| self.space.core_to_world(point, 0.0)))
    }

    /// Converts a point from world space to the coordinates of [the core's map](Self::map).
    pub fn to_core(&self, point: Vec3) -> DVec3 {
        self.space.world_to_core(point.as_dvec3())
    }

    /// Converts a point of [the core's map](Self::map) to world space. `draw_order` is its z in a 2D game.
    pub fn to_world(&self, point: DVec3, draw_order: f32) -> Vec3 {
        self.space.core_to_world(point, draw_order.into()).as_vec3()
    }

    /// The core's map, whose coordinates are `f64` with z up.
    pub fn map(&self) -> &WeightedMap {
        &self.map
    }

    #[cfg(feature = "heatmap")]
    pub(crate) fn plane(&self) -> crate::plugin::GroundPlane {
        self.space.plane
    }

    pub(crate) fn space(&self) -> &MapSpace {
        &self.space
    }

    /// Puts a map elsewhere in the world. Others that hold it keep it where it was.
    pub(crate) fn move_to(map: &mut Arc<Self>, space: &MapSpace) {
        Arc::make_mut(map).space = space.clone();
    }

    pub(crate) fn ground_query(&self) -> GroundQuery<'_> {
        GroundQuery(&self.ground)
    }

    /// Whether the costs of its routes may include jams.
    pub(crate) fn is_crowd_aware(&self) -> bool {
        self.is_crowd_aware
    }

    pub(crate) fn snap(&self) -> Option<f64> {
        self.snap_distance.map(f64::from)
    }

    fn ends(&self, from: Vec3, to: Vec3) -> [MapPoint; 2] {
        [from, to].map(|end| self.to_core(end).into())
    }

    /// Whether a search could start from a point.
    pub(crate) fn is_within_snap(&self, point: DVec3) -> bool {
        self.map.nearest_within(point.into(), self.snap()).is_some()
    }

    /// Each segment of a route on this map that is a link, with that link.
    pub(crate) fn links_of<'a>(
        &'a self,
        route: &'a Route,
    ) -> impl Iterator<Item = (usize, &'a Arc<MapLink>)> {
        route.links().iter().map(|crossing| (crossing.segment(), &self.links[crossing.link()]))
    }

    /// The links, from index `first` onwards, that have both ends on walkable ground.
    pub(crate) fn usable_links_from(&self, first: usize) -> impl Iterator<Item = &MapLink> {
        let links = self.links.iter().enumerate().skip(first);
        links.filter(|(index, _)| !self.map.unused_links().contains(index)).map(|(_, link)| &**link)
    }

    /// What a link of an older map now costs; `None` if it has moved or closed.
    pub(crate) fn cost_of_link(&self, old: &MapLink) -> Option<f64> {
        let first = self.links.partition_point(|link| link.entity < old.entity);
        let siblings = self.usable_links_from(first).take_while(|link| link.entity == old.entity);
        let usable = siblings.map(|link| link.link);
        let same = usable
            .filter(|link| link.ends() == old.link.ends() && (old.link.is_one_way() || !link.is_one_way()));
        same.map(|link| link.cost()).reduce(f64::min)
    }

    pub(crate) fn with_snap(&self, request: FieldRequest) -> FieldRequest {
        self.snap_distance.into_iter().map(f64::from).fold(request, FieldRequest::with_snap_distance)
    }

    pub(crate) fn request(
        &self,
        from: DVec3,
        goals: impl IntoIterator<Item = DVec3>,
        is_partial_allowed: bool,
    ) -> RouteRequest {
        let request = RouteRequest::to_cheapest(from, goals)
            .with_epsilon(self.epsilon.into())
            .with_partial(is_partial_allowed);
        match self.snap_distance {
            Some(distance) => request.with_snap_distance(distance.into()),
            None => request,
        }
    }
}

impl std::fmt::Debug for Subdivision {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Subdivision").field("revision", &self.revision).finish_non_exhaustive()
    }
}
