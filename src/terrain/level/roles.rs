//! Classifies a level's faces as ground or obstacles, before headroom is considered.

use glam::DVec3;

use super::polygon::width_from_above;
use super::shells::Shells;
use crate::disjoint_sets::DisjointSets;
use crate::subdivision::TerrainId;
use crate::terrain::Ground;
use crate::terrain::region::sides;
use crate::terrain::topology::ConnectedComponent;

/// Seen from above, a step's face that is narrower than this leaves a gap that welding closes by itself.
const LEAST_LEDGE_WELDS: f64 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Ground(TerrainId),
    /// The nearly vertical face of a step. It is treated as horizontal, to fill the thin gap that it would
    /// leave between two floors when seen from above.
    Ledge,
    /// A face that is copied to the result unchanged. Its connected component has vertical or overhanging
    /// faces that are exempt from the slope limit, as a planet does, so it cannot be drawn from above.
    AsItIs,
    Obstacle,
}

pub(super) fn assign(
    shells: &Shells,
    components: &[ConnectedComponent],
    ground: &Ground,
    steep_terrain: Option<TerrainId>,
) -> Vec<Role> {
    let (triangles, limits) = (&shells.level.triangles, shells.limits);
    let is_free = |face: usize| limits.slope.is_infinite() || ground.has_any_slope(&triangles[face]);
    let is_gentle = Vec::from_iter(
        (0..triangles.len()).map(|face| is_free(face) || limits.is_gentle(shells.normal(face))),
    );
    let steps = Steps::new(shells, &is_gentle);
    let role = |face: usize| {
        let (terrain, is_upright) = (triangles[face].terrain, shells.is_upright(face));
        let is_step = !is_gentle[face] && steps.includes(face);
        match steep_terrain {
            _ if is_upright
                && is_step
                && width_from_above(&shells.corners(face)) > LEAST_LEDGE_WELDS * limits.weld =>
            {
                Role::Ledge
            }
            _ if is_upright => Role::Obstacle,
            _ if is_gentle[face] || is_step => Role::Ground(terrain),
            Some(steep) => Role::Ground(steep),
            None => Role::Obstacle,
        }
    };

    let mut roles = vec![Role::Obstacle; triangles.len()];
    for ConnectedComponent { faces, .. } in components {
        let turns_over =
            |&face: &usize| shells.is_upright(face) || shells.faces_up(face) != shells.faces_up(faces[0]);
        if faces.iter().any(|face| is_free(*face) && turns_over(face)) {
            faces.iter().filter(|&&face| is_gentle[face]).for_each(|&face| roles[face] = Role::AsItIs);
        } else {
            let has_undersides = shells.has_undersides(faces);
            let tops = faces.iter().filter(|&&face| !(has_undersides && shells.is_wound_down(face)));
            tops.for_each(|&face| roles[face] = role(face));
        }
    }
    roles
}

/// Tells the sloping face of a kerb from a small piece of a cliff.
struct Steps<'a> {
    shells: &'a Shells<'a>,
    /// For each vertex, whether it belongs to a face that is within the slope limit.
    is_on_gentle_face: Vec<bool>,
    /// For each vertex, the total height of the connected group of steep faces that it belongs to.
    rises: Vec<f64>,
}

impl<'a> Steps<'a> {
    fn new(shells: &'a Shells<'a>, is_gentle: &[bool]) -> Self {
        let positions = &shells.level.positions;
        let mut is_on_gentle_face = vec![false; positions.len()];
        let mut steep_groups = DisjointSets::new(positions.len());
        for (triangle, &is_gentle) in shells.level.triangles.iter().zip(is_gentle) {
            for [from, to] in sides(&triangle.corners) {
                if is_gentle {
                    is_on_gentle_face[from.index()] = true;
                } else {
                    steep_groups.join(from.index(), to.index());
                }
            }
        }
        let mut spans = vec![[f64::INFINITY, f64::NEG_INFINITY]; positions.len()];
        for (vertex, position) in positions.iter().enumerate() {
            let [low, high] = &mut spans[steep_groups.root(vertex)];
            (*low, *high) = (low.min(position.z), high.max(position.z));
        }
        let rises =
            (0..positions.len()).map(|vertex| spans[steep_groups.root(vertex)]).map(|[low, high]| high - low);
        Self { shells, is_on_gentle_face, rises: rises.collect() }
    }

    fn includes(&self, face: usize) -> bool {
        let (vertices, limits) = (self.shells.level.triangles[face].corners, self.shells.limits);
        if self.rises[vertices[0].index()] <= limits.step {
            return true;
        }
        if !vertices.iter().all(|vertex| self.is_on_gentle_face[vertex.index()]) {
            return false;
        }
        // A kerb that runs up a hill spans a great height in all, so measure each face's height along its own
        // steepest direction instead.
        let (corners, normal) = (self.shells.corners(face), self.shells.normal(face));
        let across = normal.cross(DVec3::Z).normalize_or_zero();
        let spread =
            |direction: DVec3| sides(&corners).map(|[a, b]| (b - a).dot(direction).abs()).fold(0.0, f64::max);
        let is_passable = |[a, b]: [DVec3; 2]| {
            let rise = (b.z - a.z).abs();
            rise <= limits.step || rise.atan2((b - a).truncate().length()) <= limits.slope
        };
        normal.truncate().length() <= limits.step * spread(across) && sides(&corners).all(is_passable)
    }
}
