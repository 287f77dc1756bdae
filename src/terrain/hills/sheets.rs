//! Divides ground into sheets: joined, gentle faces of one terrain that do not overlap, seen from above.

use glam::DVec3;
use ordered_float::OrderedFloat;

use crate::subdivision::{
    FaceId, Geometry, HalfEdgeId, LEAST_UPRIGHT, SheetMesh, SheetTriangle, TerrainId, VertexId,
};
use crate::terrain::box_tree::{Bounds, BoxTree};
use crate::terrain::overlay::turn;

/// A sheet of fewer faces has too little inside its outline to be worth simplifying.
const LEAST_FACES: usize = 16;
/// The group of a face that is kept as it is.
const KEPT: u32 = u32::MAX;

pub(super) struct Sheet {
    pub faces: Vec<FaceId>,
    /// The sides that have no face of this sheet beyond them.
    pub outline: Vec<HalfEdgeId>,
    pub terrain: TerrainId,
    /// Whether its faces are anticlockwise from above.
    pub faces_up: bool,
}

pub(super) struct Sheets {
    pub list: Vec<Sheet>,
    /// A number for each face, which only the faces of its sheet share.
    groups: Vec<u32>,
}

impl Sheets {
    pub fn new(geometry: &Geometry) -> Self {
        let faces = || (0..geometry.corners.len()).map(FaceId::new);
        // The faces start in two groups, by the way that they face. A sheet is flooded within one group.
        let first_group = |face: FaceId| {
            let [a, b, c] = geometry.points(face);
            let normal = (b - a).cross(c - a);
            if normal.z.abs() > LEAST_UPRIGHT * normal.length() { u32::from(normal.z > 0.0) } else { KEPT }
        };
        let mut sheets = Self { list: Vec::new(), groups: faces().map(first_group).collect() };
        let (mut next_group, mut pending) = (2, Vec::new());
        for face in faces() {
            pending.extend((sheets.groups[face.index()] < 2).then(|| (face, sheets.groups[face.index()])));
            while let Some((seed, group)) = pending.pop() {
                if sheets.groups[seed.index()] != group {
                    continue;
                }
                let mut sheet = sheets.flood(geometry, seed, next_group);
                next_group += 1;
                // A triangulated polygon with no inner vertex has fewer faces than sides.
                if sheet.faces.len() < LEAST_FACES.max(sheet.outline.len()) {
                    sheet.faces.iter().for_each(|face| sheets.groups[face.index()] = KEPT);
                } else if !outline_overlaps(
                    &geometry.positions,
                    sheet.outline.iter().map(|&it| geometry.ends(it)),
                ) {
                    sheets.list.push(sheet);
                } else {
                    // It passes over itself, as a spiral ramp does. Try its upper and lower halves.
                    let half = sheet.faces.len() / 2;
                    let height = |&face: &FaceId| geometry.points(face).iter().map(|it| it.z).sum::<f64>();
                    sheet.faces.select_nth_unstable_by_key(half, |face| (OrderedFloat(height(face)), *face));
                    sheet.faces[half..].iter().for_each(|face| sheets.groups[face.index()] = next_group);
                    next_group += 1;
                    pending.extend(sheet.faces.iter().map(|&face| (face, sheets.groups[face.index()])));
                }
            }
        }
        sheets
    }

    /// Moves to the group `number` all the faces of the seed's group and terrain that are joined to it.
    fn flood(&mut self, geometry: &Geometry, seed: FaceId, number: u32) -> Sheet {
        let (group, terrain) = (self.groups[seed.index()], geometry.terrains[seed.index()]);
        let (mut faces, mut outline, mut pending) = (Vec::new(), Vec::new(), vec![seed]);
        self.groups[seed.index()] = number;
        while let Some(face) = pending.pop() {
            faces.push(face);
            for (side, beyond) in face.sides().into_iter().zip(geometry.neighbours[face.index()]) {
                match beyond.map(|it| (it, self.groups[it.index()])) {
                    Some((_, theirs)) if theirs == number => {}
                    Some((beyond, theirs))
                        if theirs == group && geometry.terrains[beyond.index()] == terrain =>
                    {
                        self.groups[beyond.index()] = number;
                        pending.push(beyond);
                    }
                    _ => outline.push(side),
                }
            }
        }
        // In the mesh's own order, neighbours are usually near each other in memory.
        faces.sort_unstable();
        Sheet { faces, outline, terrain, faces_up: turn(geometry.points(seed)) > 0.0 }
    }

    pub fn has(&self, face: FaceId) -> bool {
        self.groups[face.index()] != KEPT
    }

    /// The geometry's faces under their own numbers, each joined only to those of its sheet.
    pub fn mesh(&self, geometry: &Geometry) -> SheetMesh {
        let apart = SheetTriangle { corners: [0; 3], neighbours: [SheetMesh::NONE; 3] };
        let mut triangles = vec![apart; geometry.corners.len()];
        for sheet in &self.list {
            for face in sheet.faces.iter().map(|face| face.index()) {
                let is_joined = |other: &FaceId| self.groups[other.index()] == self.groups[face];
                let number = |other: Option<FaceId>| {
                    other.filter(is_joined).map_or(SheetMesh::NONE, |it| it.index() as u32)
                };
                let [a, b, c] = geometry.corners[face].map(|corner| corner.index() as u32);
                let [ab, bc, ca] = geometry.neighbours[face].map(number);
                triangles[face] = match sheet.faces_up {
                    true => SheetTriangle { corners: [a, b, c], neighbours: [ab, bc, ca] },
                    false => SheetTriangle { corners: [a, c, b], neighbours: [ca, bc, ab] },
                };
            }
        }
        SheetMesh { positions: geometry.positions.clone(), triangles }
    }
}

/// Whether two edges of an outline meet anywhere but at a shared vertex, seen from above. If none do, joined
/// faces within it that all face one way cannot overlap.
pub(in crate::terrain) fn outline_overlaps(
    positions: &[DVec3],
    outline: impl Iterator<Item = [VertexId; 2]>,
) -> bool {
    let edges = Vec::from_iter(outline);
    let points = |edge: usize| edges[edge].map(|end| positions[end.index()].with_z(0.0));
    let tree = BoxTree::new((0..edges.len()).map(|edge| (Bounds::around(points(edge)), edge)));
    // Whether an end of `other` that is not shared lies on `edge`, and whether its ends are on both sides.
    let compare = |edge: usize, other: usize| {
        let ([from, to], ends) = (points(edge), points(other));
        let turns = ends.map(|end| turn([from, to, end]));
        let lies_on = |end: usize| {
            turns[end] == 0.0
                && !edges[edge].contains(&edges[other][end])
                && (ends[end] - from).dot(ends[end] - to) <= 0.0
        };
        (lies_on(0) || lies_on(1), turns[0] * turns[1] < 0.0)
    };
    (0..edges.len()).any(|edge| {
        let bounds = Bounds::around(points(edge));
        let meets = |other: usize| {
            let ((touches, straddles), (_, is_straddled)) = (compare(edge, other), compare(other, edge));
            touches || (straddles && is_straddled) || edges[edge].iter().all(|end| edges[other].contains(end))
        };
        tree.any(|other| other.touches(&bounds), |other| other != edge && meets(other))
    })
}
