//! Makes ground or an area from a collider's pieces.

use std::sync::Arc;

use bevy::prelude::*;

use super::Collider;
use super::choice::Choice;
use crate::plugin::TerrainCollider;
use crate::plugin::maps::error::SourceError;
use crate::plugin::maps::mesh::GroundMesh;
use crate::plugin::maps::solid::{Piece, SolidArea, SolidBounds, SolidSource};
use crate::plugin::maps::sources::SourceGround;

impl SolidSource {
    pub(super) fn new(collider: &impl Collider, Choice { rule, label, scale, headroom }: &Choice) -> Self {
        let pieces = local_pieces(collider, *scale);
        let vertices = || pieces.iter().flatten().flat_map(|piece| &piece.vertices).copied();
        let bounds =
            [Vec3::min, Vec3::max].map(|pick| vertices().reduce(pick).unwrap_or_default().as_dvec3());
        let source = Self { label: label.clone(), ground: None, area: None, bounds: SolidBounds(bounds) };
        if rule.is_ground {
            let mesh = pieces.and_then(|pieces| join(pieces, rule)).map(Arc::new);
            Self { ground: Some(mesh.map_or_else(SourceGround::Unusable, SourceGround::Mesh)), ..source }
        } else {
            let area = SolidArea {
                terrain: rule.terrain.clone(),
                priority: rule.priority,
                headroom: *headroom,
                pieces,
            };
            Self { area: Some(Arc::new(area)), ..source }
        }
    }
}

/// The pieces in the entity's space. An engine scales a shape in its own way: it mirrors nothing, for one. So it
/// does the scaling, and the scale is then divided out, since the entity's transform applies it again.
fn local_pieces(collider: &impl Collider, scale: Vec3) -> Result<Vec<Piece>, SourceError> {
    let (pieces, scale) = collider.pieces(scale);
    let mut pieces = pieces?;
    pieces.retain(|piece| !piece.vertices.is_empty());
    for piece in &mut pieces {
        piece.vertices.iter_mut().for_each(|vertex| *vertex /= scale);
        if !piece.vertices.iter().all(|vertex| vertex.is_finite()) {
            return Err(SourceError::Collider("its size or scale is not finite, or its scale is zero"));
        }
        if scale.element_product() < 0.0 {
            piece.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
    }
    Ok(pieces)
}

fn join(pieces: Vec<Piece>, rule: &TerrainCollider) -> Result<GroundMesh, SourceError> {
    let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
    for piece in pieces {
        let faces = piece.triangles.iter().filter(|[_, b, c]| b != c);
        triangles.extend(faces.map(|corners| corners.map(|corner| vertices.len() as u32 + corner)));
        vertices.extend(piece.vertices);
    }
    if triangles.is_empty() {
        return Err(SourceError::Collider("it has no faces to walk on; make it a `TerrainCollider::area`"));
    }
    Ok(GroundMesh::of_one_terrain(vertices, triangles, &rule.terrain, rule.priority))
}
