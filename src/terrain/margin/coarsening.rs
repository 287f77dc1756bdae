//! Simplifies what a radius leaves of ground that voxels found.
//!
//! Margins add a vertex every 30° round a corner, and one wherever they cross an edge. That is finer than the voxels
//! were, and slows the search several times. The ground only shrinks here, so the radius is still kept, and it stays
//! in the same pieces, so no way is closed.

use std::sync::Arc;

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::Margins;
use crate::subdivision::{FaceId, Geometry, Prices, TileId, TiledGround, place_key};
use crate::terrain::simplify::{PlanMesh, Simplifier, Tolerances};
use crate::terrain::topology::neighbours;

/// How far the edge may move in: in cells, and in radii.
const LOSS: (f64, f64) = (2.5, 1.0);
/// How far the surface may move up or down, as a share of how far the real surface is looked for.
const HEIGHT: f64 = 0.5;
/// In cells, the rounding that a straight border may have.
const STRAIGHT: f64 = 1e-6;

impl Margins {
    /// The walkable faces, fewer of them, under the ground's own terrain numbers. `None` unless voxels found them.
    pub fn coarsened(&self, prices: &Prices, radius: f64) -> Option<Geometry> {
        let base = &self.mesh.layout().base.geometry;
        let (cell, reach) = (base.level_report()?.cell_size()?, base.detail.as_ref()?.reach);
        let loss = (LOSS.0 * cell).min(LOSS.1 * radius);
        let straight = STRAIGHT * cell;
        let tolerances = Tolerances {
            gain: straight,
            loss,
            passage: None,
            terrain: straight,
            mitre: loss,
            height: HEIGHT * reach,
        };
        let mut simplifier = Simplifier::new(self.walkable_mesh(prices), tolerances);
        while !simplifier.advance(usize::MAX, &|_, _| true) {}
        let soup = simplifier.mesh.into_soup(|point: DVec2| point);
        Some(Geometry {
            corners: soup.triangles.iter().map(|triangle| triangle.corners).collect(),
            neighbours: neighbours(&soup.triangles),
            terrains: soup.triangles.iter().map(|triangle| triangle.terrain).collect(),
            positions: soup.positions,
            terrain_names: Vec::new(),
            has_height: true,
            repairs: Default::default(),
            level: base.level.as_ref().map(Arc::clone),
            detail: base.detail.as_ref().map(Arc::clone),
        })
    }

    /// Terrains of one cost become one terrain, since the borders between them bend no path.
    fn walkable_mesh(&self, prices: &Prices) -> PlanMesh {
        let (mut mesh, mut vertices, mut by_cost) =
            (PlanMesh::default(), FxHashMap::default(), FxHashMap::default());
        for tile in (0..self.mesh.tile_count()).map(TileId::new) {
            let faces = (0..).map(FaceId::new).zip(self.mesh.terrains(tile));
            for (face, &terrain) in faces.filter(|&(_, &terrain)| prices.is_walkable(terrain)) {
                let corners = self.mesh.triangle(tile, face).map(|corner| {
                    *vertices
                        .entry(place_key(corner))
                        .or_insert_with(|| mesh.add_vertex(corner.truncate(), corner.z))
                });
                mesh.add_face(corners, *by_cost.entry(prices.weight(terrain).to_bits()).or_insert(terrain));
            }
        }
        mesh
    }
}
