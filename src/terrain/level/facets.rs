//! Triangulates each facet: the planar ground that the feature edges enclose.

use rustc_hash::FxHashMap;

use super::feature_edges::FeatureEdge;
use super::floors::Facet;
use super::planes::Planes;
use crate::subdivision::VertexId;
use crate::terrain::TerrainError;
use crate::terrain::overlay::Overlay;
use crate::terrain::soup::{Soup, Triangle};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum EdgeKind {
    Ground,
    /// Forces the triangulation to follow an edge. A thin wall has the same facet on both sides, so its two
    /// `Ground` edges would cancel out.
    Line,
}

/// Adds each facet's triangles to `soup`, whose vertices must be the nodes of the feature edges.
pub(super) fn fill(soup: &mut Soup, features: &[FeatureEdge], planes: &Planes) -> Result<(), TerrainError> {
    let left_sides =
        features.iter().flat_map(|feature| [feature.sides[0], feature.reversed().sides[0]]).flatten();
    let mut edges: Vec<_> = left_sides.map(|side| (side.facet, side.nodes)).collect();
    edges.sort_unstable();
    for edges in edges.chunk_by(|a, b| a.0 == b.0) {
        let facet = edges[0].0;
        if let [(_, [a, b]), (_, second), (_, third)] = *edges {
            let c = if second[0] == b { second[1] } else { third[1] };
            soup.triangles.push(Triangle { corners: [a, b, c], terrain: facet.terrain, source: 0 });
        } else {
            triangulate(soup, edges, planes)?;
        }
    }
    Ok(())
}

fn triangulate(
    soup: &mut Soup,
    edges: &[(Facet, [VertexId; 2])],
    planes: &Planes,
) -> Result<(), TerrainError> {
    let Facet { plane, terrain } = edges[0].0;
    let mut overlay = Overlay::default();
    let (mut points, mut nodes) = (FxHashMap::default(), FxHashMap::default());
    for (_, ends) in edges {
        let ends = ends.map(|node| {
            let point = *points
                .entry(node)
                .or_insert_with(|| overlay.add_point(soup.positions[node.index()].truncate()));
            nodes.insert(point, node);
            point
        });
        overlay.add_side(ends, EdgeKind::Ground);
        overlay.add_line(ends, EdgeKind::Line);
    }
    let plan = overlay.into_cells(0.0, |coverage| coverage.layers().next().is_some())?;
    for cell in plan.cells.iter().filter(|cell| cell.label) {
        let corners = cell.corners.map(|point| {
            let place = plan.points[point.index()];
            *nodes.entry(point).or_insert_with(|| soup.add_vertex(place.with_z(planes[plane].height(place))))
        });
        soup.triangles.push(Triangle { corners, terrain, source: 0 });
    }
    Ok(())
}
