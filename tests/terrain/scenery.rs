//! The pieces that levels are made of.

use bevy_weighted_path::{CostTable, DVec2, DVec3, Geometry, Ground, LevelRules, RouteRequest, WeightedMap};

use crate::support::*;

pub fn costs() -> CostTable {
    CostTable::new().with("road", 0.5).with("mud", 6.0).with("cliff", 10.0).with_fallback(1.0)
}

pub fn walk(geometry: &Geometry, from: impl Into<DVec3>, to: impl Into<DVec3>) -> Option<f64> {
    let request = RouteRequest::new(from.into(), to.into()).with_snap_distance(1e-3);
    WeightedMap::new(geometry.clone(), &costs()).unwrap().route(&request).ok().map(|route| route.cost())
}

/// The heights and labels of the faces over a point, lowest first.
pub fn floors_at(geometry: &Geometry, point: impl Into<DVec2>) -> Vec<(f64, String)> {
    let point = point.into();
    let floor = |face| {
        height_over(bevy_weighted_path::GeometryFace::corners(&face), point).map(|z| (z, label(&face)))
    };
    let mut floors: Vec<_> = geometry.faces().filter_map(floor).collect();
    floors.sort_by(|a, b| a.0.total_cmp(&b.0));
    floors
}

pub fn height_over([a, b, c]: [DVec3; 3], point: DVec2) -> Option<f64> {
    let normal = (b - a).cross(c - a);
    (winding(&[a, b, c].map(DVec3::truncate), point) != 0)
        .then(|| a.z - normal.truncate().dot(point - a.truncate()) / normal.z)
}

/// The faces, read back as a plain mesh.
pub fn rebuilt(geometry: &Geometry) -> Geometry {
    let copies = || geometry.faces().flat_map(|face| face.terrains().map(move |name| (face.corners(), name)));
    let triangles = (0..copies().count() as u32).map(|face| [0, 1, 2].map(|corner| 3 * face + corner));
    let vertices = copies().flat_map(|copy| copy.0).collect();
    Ground::mesh(vertices, triangles.collect(), copies().map(|copy| copy.1)).build().unwrap()
}

impl Mesh {
    /// Grass from -10 to 10 each way.
    pub fn field() -> Self {
        Self::default().floor("grass", [-10.0, -10.0], [10.0, 10.0], 0.0)
    }

    pub fn floor(self, terrain: &'static str, min: [f64; 2], max: [f64; 2], z: f64) -> Self {
        self.ramp(terrain, [min[0], min[1], z], [max[0], max[1], z])
    }

    /// Rises along x, from one corner to the opposite one.
    pub fn ramp(
        mut self,
        terrain: &'static str,
        [x, y, z]: [f64; 3],
        [far_x, far_y, far_z]: [f64; 3],
    ) -> Self {
        self.add_quad([[x, y, z], [far_x, y, far_z], [far_x, far_y, far_z], [x, far_y, z]], terrain);
        self
    }

    /// Upright and with no thickness, from one corner to the opposite one.
    pub fn wall(mut self, [x, y, z]: [f64; 3], [far_x, far_y, far_z]: [f64; 3]) -> Self {
        self.add_quad([[x, y, z], [far_x, far_y, z], [far_x, far_y, far_z], [x, y, far_z]], "stone");
        self
    }

    /// A box without its bottom.
    pub fn lid(self, terrain: &'static str, min: [f64; 3], max: [f64; 3]) -> Self {
        let corners = [[min[0], min[1]], [max[0], min[1]], [max[0], max[1]], [min[0], max[1]]];
        let top = self.floor(terrain, corners[0], corners[2], max[2]);
        sides(&corners).fold(top, |mesh, (a, b)| mesh.wall([a[0], a[1], min[2]], [b[0], b[1], max[2]]))
    }

    pub fn block(self, terrain: &'static str, min: [f64; 3], max: [f64; 3]) -> Self {
        self.lid(terrain, min, max).floor(terrain, [max[0], min[1]], [min[0], max[1]], min[2])
    }

    pub fn moved(mut self, place: impl Fn(DVec3) -> DVec3) -> Self {
        self.vertices.iter_mut().for_each(|vertex| *vertex = place(*vertex));
        self
    }

    pub fn inside_out(mut self) -> Self {
        self.triangles.iter_mut().for_each(|corners| corners.reverse());
        self
    }

    pub fn and(mut self, other: &Self) -> Self {
        other.corners().zip(&other.terrain).for_each(|(corners, terrain)| self.add(corners, terrain));
        self
    }

    pub fn corners(&self) -> impl Iterator<Item = [DVec3; 3]> {
        self.triangles.iter().map(|corners| corners.map(|corner| self.vertices[corner as usize]))
    }

    pub fn level(&self) -> Geometry {
        self.level_by(LevelRules::default())
    }

    pub fn exact_level(&self) -> Geometry {
        self.level_by(LevelRules::default().with_exact())
    }

    pub fn level_by(&self, rules: LevelRules) -> Geometry {
        self.ground().with_level_rules(rules).build().unwrap()
    }
}
