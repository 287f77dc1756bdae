//! A level's unrepaired triangles, with ray casts and overlap queries against them.

use glam::{DVec2, DVec3};

use super::polygon::Polygon;
use super::rules::Limits;
use super::shells::SHEER;
use crate::subdivision::{TerrainId, height_at};
use crate::terrain::Ground;
use crate::terrain::box_tree::{Bounds, BoxTree};
use crate::terrain::soup::Soup;
use crate::terrain::tolerance::LOOSE_CLIP_WELDS;

#[derive(Clone, Copy, Debug)]
pub(super) struct SceneTriangle {
    pub corners: [DVec3; 3],
    /// The unit normal, as given by the winding.
    pub normal: DVec3,
    /// The triangle's terrain, or `None` if it is too steep to be ground.
    pub terrain: Option<TerrainId>,
    pub priority: i32,
    /// Whether the triangle is exempt from the slope limit, as the triangles of a baked navmesh are.
    pub is_baked: bool,
}

impl SceneTriangle {
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.corners)
    }

    pub fn is_sheer(&self) -> bool {
        self.normal.truncate().length_squared() >= SHEER * SHEER
    }

    /// The change in height per unit of x and y. The triangle must not be vertical.
    pub fn gradient(&self) -> DVec2 {
        -self.normal.truncate() / self.normal.z
    }

    /// The height of the triangle's plane at a point. The triangle must not be vertical.
    pub fn plane_height(&self, point: DVec2) -> f64 {
        self.corners[0].z + self.gradient().dot(point - self.corners[0].truncate())
    }

    pub fn area(&self) -> f64 {
        let [a, b, c] = self.corners;
        (b - a).cross(c - a).length() / 2.0
    }

    /// The distance at which a ray hits the triangle, or `None` if it misses.
    fn distance_along(&self, origin: DVec3, direction: DVec3) -> Option<f64> {
        let [a, b, c] = self.corners.map(|corner| corner - origin);
        let sides = DVec3::from([a.cross(b), b.cross(c), c.cross(a)].map(|side| side.dot(direction)));
        let distance = a.dot(self.normal) / direction.dot(self.normal);
        let is_within = sides.min_element() >= 0.0 || sides.max_element() <= 0.0;
        (is_within && distance > 0.0 && distance.is_finite()).then_some(distance)
    }
}

pub(super) struct Scene {
    pub triangles: Vec<SceneTriangle>,
    pub limits: Limits,
    pub bounds: Bounds,
    /// The space in which ground is wanted, if that is not everywhere.
    pub wanted: Option<Bounds>,
    tree: BoxTree<u32>,
}

impl Scene {
    /// `soup` must have no triangle of zero area.
    pub fn new(soup: &Soup, ground: &Ground, steep_terrain: Option<TerrainId>, limits: Limits) -> Self {
        let triangles = Vec::from_iter(soup.triangles.iter().map(|triangle| {
            let corners @ [a, b, c] = triangle.points(&soup.positions);
            let normal = (b - a).cross(c - a).normalize_or(DVec3::X);
            let is_baked = ground.has_any_slope(triangle);
            let terrain =
                if is_baked || limits.is_gentle(normal) { Some(triangle.terrain) } else { steep_terrain };
            SceneTriangle { corners, normal, terrain, priority: ground.priority(triangle), is_baked }
        }));
        let tree = BoxTree::new(triangles.iter().map(SceneTriangle::bounds).zip(0..));
        Self {
            triangles,
            limits,
            bounds: Bounds::around(soup.corner_points()),
            wanted: ground.zone.map(|zone| zone.column),
            tree,
        }
    }

    /// Whether any geometry over the triangle `outline` is more than `step` above the height that `floor`
    /// gives, and too low to pass under.
    pub fn is_obstructed(&self, outline: [DVec3; 3], step: f64, floor: impl Fn(DVec3) -> f64) -> bool {
        let Limits { headroom, weld, .. } = self.limits;
        let mut space =
            Bounds::around(outline.map(|corner| corner.with_z(floor(corner)))).grown(LOOSE_CLIP_WELDS * weld);
        space.min.z += step;
        space.max.z += headroom;
        let mut polygon = Polygon::default();
        self.tree.any(
            |bounds| bounds.touches(&space),
            |index| {
                polygon.set(self.triangles[index as usize].corners);
                polygon.keep_over(outline, weld);
                polygon.keep(|point| point.z - floor(point) - step);
                polygon.keep(|point| floor(point) + headroom - point.z);
                !polygon.corners.is_empty()
            },
        )
    }

    /// Whether a triangle that passes `suits` is straight above or below a point, within `reach`.
    pub fn has_surface_at(&self, point: DVec3, reach: f64, suits: impl Fn(&SceneTriangle) -> bool) -> bool {
        let column = Bounds { min: point.with_z(point.z - reach), max: point.with_z(point.z + reach) };
        self.tree.any(
            |bounds| bounds.touches(&column),
            |index| {
                let triangle = &self.triangles[index as usize];
                let height = height_at(triangle.corners, point.truncate());
                height.is_some_and(|height| (height - point.z).abs() <= reach) && suits(triangle)
            },
        )
    }

    /// Casts a ray along a coordinate axis. Returns the distance to the first hit, and whether it is a back
    /// face.
    ///
    /// A double-sided face, given once with each winding, counts as a front face.
    pub fn cast(&self, origin: DVec3, direction: DVec3) -> Option<(f64, bool)> {
        // Short rays go first, so that the work does not grow with the size of the level.
        let longest = self.bounds.size().element_sum();
        let lengths =
            std::iter::successors(Some(2.0 * self.limits.headroom), |&it| (it < longest).then_some(4.0 * it));
        { lengths }.find_map(|length| self.cast_within(origin, direction, length))
    }

    fn cast_within(&self, origin: DVec3, direction: DVec3, length: f64) -> Option<(f64, bool)> {
        let ray = Bounds::around([origin, origin + direction * length]);
        let (mut front, mut back) = (f64::INFINITY, f64::INFINITY);
        self.tree.search(
            |bounds| bounds.touches(&ray),
            |index| {
                let triangle = &self.triangles[index as usize];
                let nearest = if triangle.normal.dot(direction) > 0.0 { &mut back } else { &mut front };
                *nearest = triangle.distance_along(origin, direction).map_or(*nearest, |it| it.min(*nearest));
            },
        );
        let distance = front.min(back);
        (distance <= length).then_some((distance, back < front - self.limits.weld))
    }
}
