//! One mesh of a world, indexed so that its triangles near a place are quick to find.

use std::ops::Range;

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::disjoint_sets::DisjointSets;
use crate::subdivision::{VertexId, place_key};
use crate::terrain::box_tree::{Bounds, BoxTree};
use crate::terrain::names::TerrainNames;
use crate::terrain::overlay::turn;
use crate::terrain::region::sides;
use crate::terrain::soup::Soup;
use crate::terrain::{Ground, Region, TerrainError};

/// A heightfield of fewer triangles is always taken whole, like a prop.
const LEAST_HEIGHTFIELD: usize = 64;
/// A surface of fewer triangles is not taken for terrain whose seams may need joining.
const LEAST_TERRAIN: usize = 8;

pub(crate) struct Chunk {
    /// Equal vertices are shared.
    pub(super) soup: Soup,
    pub(super) names: TerrainNames,
    pub(super) priority: i32,
    /// Whether it is exempt from the slope limit.
    pub(super) is_baked: bool,
    pub(super) areas: Vec<Region>,
    pub(super) weld_distance: f64,
    pub(super) bounds: Bounds,
    pub(super) shortest_edge: f64,
    pub(super) parts: Vec<Part>,
    /// The edges at which its terrain ends, or goes on only as a vertical skirt.
    pub(super) outline: Vec<[VertexId; 2]>,
}

/// Triangles that are joined by their vertices.
pub(super) struct Part {
    pub bounds: Bounds,
    pub triangles: Vec<u32>,
    /// Its area, seen from above.
    pub footprint: f64,
    /// Only a heightfield can be cut anywhere. The level rules need the whole of any other part, to tell its inside.
    pub heightfield: Option<BoxTree<u32>>,
}

impl Chunk {
    /// Takes the triangles and areas of a mesh, whose triangles must share one priority and one slope limit.
    pub fn new(ground: &Ground) -> Result<Self, TerrainError> {
        let mut soup = ground.soup()?;
        let mut first_at = FxHashMap::default();
        let numbered = (0..).map(VertexId::new).zip(&soup.positions);
        let shared =
            Vec::from_iter(numbered.map(|(own, &point)| *first_at.entry(place_key(point)).or_insert(own)));
        soup.triangles.iter_mut().for_each(|it| it.corners = it.corners.map(|corner| shared[corner.index()]));
        let first = soup.triangles[0];
        let plain = Self {
            soup: Soup::default(),
            names: ground.names().clone(),
            priority: ground.priority(&first),
            is_baked: ground.has_any_slope(&first),
            areas: ground.areas.clone(),
            weld_distance: ground.weld_distance.unwrap_or(0.0),
            bounds: Bounds::around([]),
            shortest_edge: f64::INFINITY,
            parts: Vec::new(),
            outline: Vec::new(),
        };
        Ok(plain.with_soup(soup))
    }

    /// This chunk with other triangles.
    pub(super) fn with_soup(&self, soup: Soup) -> Self {
        let mut groups = DisjointSets::new(soup.positions.len());
        for [a, b, c] in soup.triangles.iter().map(|triangle| triangle.corners.map(VertexId::index)) {
            groups.join(a, b);
            groups.join(a, c);
        }
        let roots = soup.triangles.iter().map(|triangle| groups.root(triangle.corners[0].index()));
        let mut members = Vec::from_iter(roots.zip(0u32..));
        members.sort_unstable();
        let mut outline = Vec::new();
        let parts = members.chunk_by(|a, b| a.0 == b.0);
        let parts =
            parts.map(|part| Part::new(&soup, part.iter().map(|it| it.1).collect(), &mut outline)).collect();
        let edges = soup.triangles.iter().flat_map(|it| {
            let [a, b, c] = it.points(&soup.positions);
            [a.distance_squared(b), b.distance_squared(c), c.distance_squared(a)]
        });
        Self {
            names: self.names.clone(),
            areas: self.areas.clone(),
            bounds: Bounds::around(soup.corner_points()),
            shortest_edge: edges.filter(|&length| length > 0.0).fold(f64::INFINITY, f64::min).sqrt(),
            soup,
            parts,
            outline,
            ..*self
        }
    }

    /// The triangles that the ground within `near` depends on, in the mesh's own order.
    pub(super) fn triangles_near(&self, near: Bounds) -> Vec<u32> {
        let mut triangles = Vec::new();
        for part in self.parts.iter().filter(|part| part.bounds.touches(&near)) {
            match &part.heightfield {
                Some(tree) => tree.search(|bounds| bounds.touches(&near), |it| triangles.push(it)),
                None => triangles.extend(&part.triangles),
            }
        }
        triangles.sort_unstable();
        triangles
    }

    pub(super) fn all_triangles(&self) -> Range<u32> {
        0..self.soup.triangles.len() as u32
    }

    pub(super) fn position(&self, vertex: VertexId) -> DVec3 {
        self.soup.positions[vertex.index()]
    }
}

impl Part {
    /// Adds the part's edges to `outline`, if it is terrain.
    fn new(soup: &Soup, triangles: Vec<u32>, outline: &mut Vec<[VertexId; 2]>) -> Self {
        let points = |&triangle: &u32| soup.triangles[triangle as usize].points(&soup.positions);
        let turns = Vec::from_iter(triangles.iter().map(points).map(turn));
        let [up, down] = [1.0, -1.0].map(|sign| turns.iter().filter(|&&turn| sign * turn > 0.0).count());
        if up.min(down) == 0 && up.max(down) >= LEAST_TERRAIN {
            let tops = triangles.iter().zip(&turns).filter(|&(_, &turn)| turn != 0.0);
            let edges = tops.flat_map(|(&triangle, _)| sides(&soup.triangles[triangle as usize].corners));
            let mut edges = Vec::from_iter(edges.map(|[a, b]| [a.min(b), a.max(b)]));
            edges.sort_unstable();
            outline.extend(edges.chunk_by(|a, b| a == b).filter(|same| same.len() == 1).map(|same| same[0]));
        }
        let boxes = triangles.iter().map(|triangle| (Bounds::around(points(triangle)), *triangle));
        let is_heightfield = up.max(down) == triangles.len() && triangles.len() >= LEAST_HEIGHTFIELD;
        Self {
            bounds: Bounds::around(triangles.iter().flat_map(points)),
            footprint: turns.iter().map(|turn| turn.abs() / 2.0).sum(),
            heightfield: is_heightfield.then(|| BoxTree::new(boxes)),
            triangles,
        }
    }
}
