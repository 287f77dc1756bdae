//! Replaces a few faces with new triangles, unless the result would stray too far from the original surface.

use glam::{DVec2, DVec3};

use super::mesh::{PlanMesh, holds};
use crate::subdivision::TerrainId;

/// A change of height under this share of the tolerance is not recorded as a sample.
const NEGLIGIBLE: f64 = 0.1;
/// No triangle is made whose area is under about this share of the square of its length.
const LEAST_QUALITY: f64 = 1e-6;

/// The triangles that are proposed in place of some faces. The buffers are reused between replacements.
#[derive(Default)]
pub(super) struct Replacement {
    pub triangles: Vec<([u32; 3], TerrainId)>,
    /// Points of the original surface, each with the index of the new triangle that it belongs to.
    samples: Vec<(usize, DVec3)>,
    polygon: Vec<u32>,
}

impl Replacement {
    /// Adds triangles that fill a simple, anticlockwise polygon, by cutting off its best-shaped ear each time.
    pub fn fill(&mut self, mesh: &PlanMesh, outline: &[u32], terrain: TerrainId) -> Option<()> {
        let polygon = &mut self.polygon;
        polygon.clear();
        polygon.extend(outline);
        while polygon.len() >= 3 {
            let count = polygon.len();
            let ear = |tip: usize| [tip + count - 1, tip, tip + 1].map(|corner| polygon[corner % count]);
            let mut best = (LEAST_QUALITY, None);
            for tip in 0..if count == 3 { 1 } else { count } {
                let corners @ [a, b, c] = ear(tip).map(|corner| mesh.point(corner));
                let size = [b - a, c - b, a - c].map(|side| side.length_squared());
                let quality = (b - a).perp_dot(c - a) / (size[0] + size[1] + size[2]);
                let mut others = (2..count - 1).map(|other| polygon[(tip + other) % count]);
                if quality > best.0 && !others.any(|other| holds(corners, mesh.point(other))) {
                    best = (quality, Some(tip));
                }
            }
            let tip = best.1?;
            self.triangles.push((ear(tip), terrain));
            polygon.remove(tip);
        }
        Some(())
    }

    /// Replaces `faces` with the proposed triangles, unless that would leave a point of the original surface
    /// more than `tolerance` above or below them.
    ///
    /// `edges` lists the edges that are removed with the faces, as a vertex and the far ends of its edges.
    pub fn apply(
        &mut self,
        mesh: &mut PlanMesh,
        faces: &[u32],
        edges: &[(u32, &[u32])],
        tolerance: f64,
    ) -> Option<()> {
        self.samples.clear();
        for &sample in faces.iter().flat_map(|&face| &mesh.faces[face as usize].samples) {
            self.place(mesh, sample, tolerance, 0.0)?;
        }
        // Two triangulated surfaces differ most at a vertex, or where their edges cross.
        for &(hub, spokes) in edges {
            let hub = mesh.position(hub);
            let mut corners = self.triangles.iter().flat_map(|it| it.0).chain(spokes.iter().copied());
            if corners.all(|corner| mesh.position(corner).z == hub.z) {
                continue;
            }
            self.place(mesh, hub, tolerance, NEGLIGIBLE * tolerance)?;
            for triangle in 0..self.triangles.len() {
                let [from, _, to] = self.triangles[triangle].0;
                let diagonal = [mesh.position(from), mesh.position(to)];
                for [old, new] in
                    spokes.iter().filter_map(|&end| crossing([hub, mesh.position(end)], diagonal))
                {
                    let error = (old.z - new.z).abs();
                    (error <= tolerance).then_some(())?;
                    self.samples.extend((error > NEGLIGIBLE * tolerance).then_some((triangle, old)));
                }
            }
        }
        faces.iter().for_each(|&face| mesh.remove_face(face));
        for (triangle, &(corners, terrain)) in self.triangles.iter().enumerate() {
            let face = mesh.add_face(corners, terrain);
            let samples = self.samples.iter().filter(|sample| sample.0 == triangle);
            mesh.faces[face as usize].samples.extend(samples.map(|sample| sample.1));
        }
        Some(())
    }

    /// Finds the new triangle under a sample, or the nearest one. Fails if the height error is over
    /// `tolerance`, and keeps the sample if the error is at least `least`.
    fn place(&mut self, mesh: &PlanMesh, sample: DVec3, tolerance: f64, least: f64) -> Option<()> {
        let mut best = (f64::NEG_INFINITY, 0, 0.0);
        for (triangle, (corners, _)) in self.triangles.iter().enumerate() {
            let corners = corners.map(|corner| mesh.position(corner) - sample);
            let [a, b, c] = corners.map(DVec3::truncate);
            let areas = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
            // Zero if the sample is inside the triangle, and otherwise minus its distance outside a side.
            let depth = match areas.min_element() {
                0.0.. => 0.0,
                _ => (areas / DVec3::new(b.distance(c), c.distance(a), a.distance(b))).min_element(),
            };
            if depth > best.0 {
                let shares = areas.max(DVec3::ZERO);
                best =
                    (depth, triangle, shares.dot(corners.map(|it| it.z).into()).abs() / shares.element_sum());
            }
            if depth >= 0.0 {
                break;
            }
        }
        let (_, triangle, error) = best;
        self.samples.extend((error >= least).then_some((triangle, sample)));
        (error <= tolerance).then_some(())
    }
}

/// Where two segments cross when seen from above, as a point on each of them.
fn crossing([a, b]: [DVec3; 2], [c, d]: [DVec3; 2]) -> Option<[DVec3; 2]> {
    let (first, second, apart) = ((b - a).truncate(), (d - c).truncate(), (c - a).truncate());
    let shares = DVec2::new(apart.perp_dot(second), apart.perp_dot(first)) / first.perp_dot(second);
    (shares.cmpgt(DVec2::ZERO) & shares.cmplt(DVec2::ONE))
        .all()
        .then(|| [a.lerp(b, shares.x), c.lerp(d, shares.y)])
}
