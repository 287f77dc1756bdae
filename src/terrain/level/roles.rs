//! Which of a level's faces could be walked on, if nothing were in the way.

use glam::DVec3;

use super::polygon::width_from_above;
use super::shells::Shells;
use crate::disjoint_sets::DisjointSets;
use crate::subdivision::TerrainId;
use crate::terrain::Ground;
use crate::terrain::region::sides;
use crate::terrain::topology::ConnectedComponent;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Ground(TerrainId),
    /// The face of a step that is not quite upright. It is taken as level, to fill the gap seen from above.
    Ledge,
    /// Part of a sheet that has no one way up, and no slope limit.
    AsItIs,
    Obstacle,
}

pub(super) fn assign(
    shells: &Shells,
    sheets: &[ConnectedComponent],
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
            _ if is_upright && is_step && width_from_above(&shells.corners(face)) > limits.weld / 4.0 => {
                Role::Ledge
            }
            _ if is_upright => Role::Obstacle,
            _ if is_gentle[face] || is_step => Role::Ground(terrain),
            Some(steep) => Role::Ground(steep),
            None => Role::Obstacle,
        }
    };

    let mut roles = vec![Role::Obstacle; triangles.len()];
    for ConnectedComponent { faces, .. } in sheets {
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
    /// By vertex: whether a gentle face has it.
    is_footing: Vec<bool>,
    /// By vertex: the height of all the steep faces that are connected to it.
    rises: Vec<f64>,
}

impl<'a> Steps<'a> {
    fn new(shells: &'a Shells<'a>, is_gentle: &[bool]) -> Self {
        let positions = &shells.level.positions;
        let mut is_footing = vec![false; positions.len()];
        let mut banks = DisjointSets::new(positions.len());
        for (triangle, &is_gentle) in shells.level.triangles.iter().zip(is_gentle) {
            for [from, to] in sides(&triangle.corners) {
                if is_gentle {
                    is_footing[from.index()] = true;
                } else {
                    banks.join(from.index(), to.index());
                }
            }
        }
        let mut spans = vec![[f64::INFINITY, f64::NEG_INFINITY]; positions.len()];
        for (vertex, position) in positions.iter().enumerate() {
            let [low, high] = &mut spans[banks.root(vertex)];
            (*low, *high) = (low.min(position.z), high.max(position.z));
        }
        let rises =
            (0..positions.len()).map(|vertex| spans[banks.root(vertex)]).map(|[low, high]| high - low);
        Self { shells, is_footing, rises: rises.collect() }
    }

    fn includes(&self, face: usize) -> bool {
        let (vertices, limits) = (self.shells.level.triangles[face].corners, self.shells.limits);
        if self.rises[vertices[0].index()] <= limits.step {
            return true;
        }
        if !vertices.iter().all(|vertex| self.is_footing[vertex.index()]) {
            return false;
        }
        // A kerb may run a long way up a hill, so its height is measured straight down its face.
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
