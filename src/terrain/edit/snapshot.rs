//! Editable ground as it stood at one moment.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::layout::Layout;
use super::tiled_mesh::TiledMesh;
use crate::subdivision::{CostError, CostTable, Geometry, Prices, TerrainId, TiledGround};
use crate::terrain::names::TerrainNames;

/// An [`EditableGround`](super::EditableGround) as it stood when it was built.
///
/// It never changes, and knows no costs. A clone shares all of its data, and the next snapshot shares all
/// that the edits left alone.
#[derive(Clone)]
pub struct GroundSnapshot(Arc<Contents>);

struct Contents {
    mesh: TiledMesh,
    names: TerrainNames,
    geometry: OnceLock<Arc<Geometry>>,
}

impl GroundSnapshot {
    pub(super) fn new(mesh: TiledMesh, names: TerrainNames) -> Self {
        Self(Arc::new(Contents { mesh, names, geometry: OnceLock::new() }))
    }

    /// Ground that will never be edited.
    pub(crate) fn fixed(geometry: Arc<Geometry>) -> Self {
        let names = names_of(&geometry);
        Self::new(TiledMesh::new(Arc::new(Layout::whole(geometry)), Vec::new()), names)
    }

    /// The ground with its areas, as one mesh. The first call takes time in proportion to the whole map.
    pub fn geometry(&self) -> &Arc<Geometry> {
        self.0.geometry.get_or_init(|| Arc::new(self.0.mesh.to_geometry(&self.0.names)))
    }

    #[cfg(feature = "inspector")]
    pub(crate) fn base(&self) -> &Geometry {
        &self.mesh().layout().base.geometry
    }

    pub(crate) fn mesh(&self) -> &TiledMesh {
        &self.0.mesh
    }

    pub(in crate::terrain) fn names(&self) -> &TerrainNames {
        &self.0.names
    }

    pub(crate) fn prices(&self, costs: &CostTable) -> Result<Prices, CostError> {
        let names = self.names();
        Prices::new((0..names.count()).map(|terrain| names.names(TerrainId::new(terrain))), costs)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let geometry = self.0.geometry.get().map_or(0, |geometry| geometry.heap_bytes());
        self.mesh().layout().heap_bytes() + self.mesh().heap_bytes() + geometry
    }
}

/// The geometry's terrains under their own ids, and the nameless one that margins have.
pub(super) fn names_of(geometry: &Geometry) -> TerrainNames {
    let mut names = TerrainNames::default();
    for set in &geometry.terrain_names {
        names.intern(set.clone());
    }
    names.nameless();
    names
}

impl fmt::Debug for GroundSnapshot {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("GroundSnapshot")
            .field("tiles", &self.mesh().tile_count())
            .finish_non_exhaustive()
    }
}
