//! Groups coplanar faces, so that flat ground ends up as a few large triangles.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};
use ordered_float::OrderedFloat;

use super::polygon::twice_area;
use super::roles::Role;
use super::rules::Limits;
use crate::subdivision::TerrainId;
use crate::terrain::Ground;
use crate::terrain::soup::Soup;
use crate::terrain::tolerance::{PLANE_FIT_WELDS, PLANE_HEIGHT_WELDS};
use crate::terrain::topology::neighbours;

/// A plane's index in [`Surfaces::planes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct PlaneId(u32);

/// A plane that is not vertical.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plane {
    origin: DVec3,
    pub gradient: DVec2,
}

impl Plane {
    fn through([a, b, c]: [DVec3; 3]) -> Self {
        let normal = (b - a).cross(c - a);
        Self { origin: a, gradient: -normal.truncate() / normal.z }
    }

    pub fn height(&self, point: DVec3) -> f64 {
        self.origin.z + self.gradient.dot((point - self.origin).truncate())
    }

    /// The greatest error in the plane's height at a point that welding may have moved.
    pub fn height_tolerance(&self, weld: f64) -> f64 {
        weld * (PLANE_HEIGHT_WELDS + self.gradient.abs().element_sum())
    }
}

#[derive(Default)]
pub(super) struct Planes(Vec<Plane>);

impl Planes {
    fn add(&mut self, plane: Plane) -> PlaneId {
        self.0.push(plane);
        PlaneId(self.0.len() as u32 - 1)
    }
}

impl std::ops::Index<PlaneId> for Planes {
    type Output = Plane;

    fn index(&self, plane: PlaneId) -> &Plane {
        &self.0[plane.0 as usize]
    }
}

/// The plane, terrain and priority of a ground face. Faces that share all three are one surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Surface {
    pub plane: PlaneId,
    pub terrain: TerrainId,
    pub priority: i32,
}

pub(super) struct Surfaces {
    pub planes: Planes,
    /// `None` for a face that is not ground.
    pub of_face: Vec<Option<Surface>>,
}

impl Surfaces {
    pub fn new(level: &Soup, roles: &[Role], ground: &Ground, limits: Limits) -> Self {
        let corners = |face: usize| level.triangles[face].points(&level.positions);
        let slack = PLANE_FIT_WELDS * limits.weld;
        let fits = |face: usize, plane: &Plane| {
            corners(face).iter().all(|&corner| (corner.z - plane.height(corner)).abs() <= slack)
        };
        let mut seeds: Vec<_> =
            (0..roles.len()).filter(|&face| matches!(roles[face], Role::Ground(_) | Role::Ledge)).collect();
        // Start from the largest faces, whose planes are the least affected by rounding.
        seeds.sort_by_cached_key(|&face| OrderedFloat(-twice_area(&corners(face)).abs()));

        let across = neighbours(&level.triangles);
        let mut all = Self { planes: Planes::default(), of_face: vec![None; roles.len()] };
        let mut level_planes = BTreeMap::new();
        let mut pending = Vec::new();
        for seed in seeds {
            if all.of_face[seed].is_some() {
                continue;
            }
            let top = corners(seed).map(|corner| corner.z).into_iter().fold(f64::NEG_INFINITY, f64::max);
            let flat = Plane { origin: DVec3::Z * top, gradient: DVec2::ZERO };
            let plane = if roles[seed] == Role::Ledge || fits(seed, &flat) {
                let near = level_planes.range(OrderedFloat(top - slack)..=OrderedFloat(top + slack)).next();
                let plane = near.map_or_else(|| all.planes.add(flat), |(_, &plane)| plane);
                *level_planes.entry(OrderedFloat(all.planes[plane].origin.z)).or_insert(plane)
            } else {
                all.planes.add(Plane::through(corners(seed)))
            };
            pending.push(seed);
            while let Some(face) = pending.pop() {
                let triangle = &level.triangles[face];
                let terrain =
                    if let Role::Ground(terrain) = roles[face] { terrain } else { triangle.terrain };
                all.of_face[face] = Some(Surface { plane, terrain, priority: ground.priority(triangle) });
                pending.extend(across[face].iter().flatten().map(|other| other.index()).filter(|&other| {
                    matches!(roles[other], Role::Ground(_))
                        && all.of_face[other].is_none()
                        && fits(other, &all.planes[plane])
                }));
            }
        }
        all
    }
}
