//! Transforms the triangles of several entities into the core's coordinates, and joins them as one
//! [`Ground`].

use std::ops::Range;

use bevy::math::{DVec2, DVec3};

use super::mesh::GroundMesh;
use super::sources::{GroundSource, SourceGround};
use crate::plugin::GroundPlane;
use crate::plugin::space::rounding;
use crate::{Geometry, Ground, LevelRules, Region};

/// What is taken from a file of level geometry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FileForm {
    /// The walkable ground that was found in the file when it was loaded.
    Baked,
    /// The file's original triangles, including walls, in which the walkable ground must be found again.
    Raw,
}

#[derive(Default)]
pub(super) struct PlacedTriangles<'a> {
    vertices: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    names: Vec<&'a str>,
    priorities: Vec<i32>,
    areas: Vec<Region>,
    /// The triangles that are walkable as they are: those of files and of navmeshes.
    baked: Vec<Range<usize>>,
    /// Whether any of the triangles need the game's level rules.
    pub(super) has_meshes: bool,
    /// False while all the ground comes from flat files and lies at height 0. Queries on such a map ignore
    /// height.
    pub(super) has_height: bool,
    /// The greatest `f32` value that went into placing a corner, which sets the size of its rounding error.
    magnitude: f64,
}

impl<'a> PlacedTriangles<'a> {
    pub(super) fn of(
        sources: impl IntoIterator<Item = &'a GroundSource>,
        plane: GroundPlane,
        form: FileForm,
    ) -> Self {
        let mut placed = Self::default();
        for source in sources {
            match &source.ground {
                Some(SourceGround::Mesh(mesh)) => placed.add_mesh(source, mesh, plane),
                Some(SourceGround::Asset(file)) => match file.raw_level().filter(|_| form == FileForm::Raw) {
                    Some(level) => placed.add_raw_level(source, level, plane),
                    None => placed.add_geometry(source, file.geometry(), plane),
                },
                Some(SourceGround::Unusable(_)) | None => {}
            }
        }
        placed
    }

    fn add_mesh(&mut self, source: &GroundSource, mesh: &'a GroundMesh, plane: GroundPlane) {
        let (first, first_triangle) = (self.vertices.len() as u32, self.triangles.len());
        self.vertices.extend(mesh.vertices.iter().map(|vertex| source.place(plane, vertex.as_dvec3())));
        let triangles =
            mesh.named_triangles().map(|(corners, name)| (corners.map(|vertex| first + vertex), name));
        self.add_triangles(source, plane, mesh.priority, triangles);
        self.baked.extend(mesh.is_navmesh.then_some(first_triangle..self.triangles.len()));
        self.has_meshes |= !mesh.is_navmesh;
        self.has_height |= plane == GroundPlane::Xz;
    }

    fn add_geometry(&mut self, source: &GroundSource, geometry: &'a Geometry, plane: GroundPlane) {
        let (first_vertex, first_triangle) = (self.vertices.len(), self.triangles.len());
        let corners = geometry.faces().flat_map(|face| face.corners());
        self.vertices.extend(corners.map(|corner| source.place_from_file(plane, corner)));
        // Where several terrains tie on a face, add one triangle for each, so that the new geometry keeps the
        // tie.
        let triangles = geometry
            .faces()
            .zip((first_vertex as u32..).step_by(3))
            .flat_map(|(face, first)| face.terrains().map(move |name| ([first, first + 1, first + 2], name)));
        self.add_triangles(source, plane, 0, triangles);
        self.baked.push(first_triangle..self.triangles.len());
        self.has_height |= self.vertices[first_vertex..].iter().any(|vertex| vertex.z != 0.0)
            || (plane == GroundPlane::Xz && geometry.has_height());
    }

    fn add_raw_level(&mut self, source: &GroundSource, level: &'a Ground, plane: GroundPlane) {
        let (first, place) = (self.vertices.len() as u32, |point| source.place_from_file(plane, point));
        self.vertices.extend(level.mesh_triangles().flat_map(|(corners, _)| corners).map(place));
        let numbered = level.mesh_triangles().zip((first..).step_by(3));
        self.add_triangles(source, plane, 0, numbered.map(|((_, name), at)| ([at, at + 1, at + 2], name)));
        // Limit the file's areas to the file's own heights, so that they do not paint other entities' floors
        // above and below.
        let heights = || level.mesh_triangles().flat_map(|(corners, _)| corners).map(|corner| corner.z);
        let span =
            DVec2::new(heights().fold(f64::INFINITY, f64::min), heights().fold(f64::NEG_INFINITY, f64::max));
        self.areas.extend(level.areas().iter().map(|area| area.placed(span, place)));
        self.has_height = true;
    }

    fn add_triangles(
        &mut self,
        source: &GroundSource,
        plane: GroundPlane,
        priority: i32,
        triangles: impl Iterator<Item = ([u32; 3], &'a str)>,
    ) {
        let origin = source.place(plane, DVec3::ZERO);
        // The winding tells a floor from a ceiling, and a mirror reverses it.
        let is_mirrored = source.to_world.matrix3.determinant() < 0.0;
        for ([a, b, c], name) in triangles {
            for corner in [a, b, c].map(|vertex| self.vertices[vertex as usize]) {
                self.magnitude = self.magnitude.max(origin.length() + origin.distance(corner));
            }
            self.triangles.push(if is_mirrored { [a, c, b] } else { [a, b, c] });
            self.names.push(name);
            self.priorities.push(priority);
        }
    }

    /// The widest crack that `f32` rounding can have made.
    pub(super) fn weld_distance(&self) -> f64 {
        rounding(2.0 * self.magnitude)
    }

    pub(super) fn triangle_count(&self) -> usize {
        self.triangles.len()
    }

    /// The triangles with no level rules, but with any exemption from the slope limit.
    pub(super) fn into_chunk(mut self, weld_distance: f64) -> Ground {
        std::mem::take(&mut self.baked)
            .into_iter()
            .fold(self.into_ground(None, weld_distance), Ground::with_any_slope)
    }

    pub(super) fn into_ground(self, rules: Option<LevelRules>, weld_distance: f64) -> Ground {
        let mut ground = if self.has_height {
            Ground::mesh(self.vertices, self.triangles, self.names)
        } else {
            let vertices = self.vertices.iter().map(|vertex| vertex.truncate()).collect();
            Ground::flat_mesh(vertices, self.triangles, self.names)
        };
        if let Some(rules) = rules {
            ground = self.baked.into_iter().fold(ground.with_level_rules(rules), Ground::with_any_slope);
        }
        let ground = self.areas.into_iter().fold(ground, Ground::with_area);
        ground.with_priorities(self.priorities).with_weld_distance(weld_distance)
    }
}
