//! Simplifies a mesh by vertex decimation, within given tolerances.
//!
//! The hole that each removal leaves is triangulated again, so the ground's connectivity never changes.

mod borders;
mod mesh;
mod mitre;
mod replacement;

use glam::DVec3;

use self::borders::Borders;
use self::mesh::{Fan, distance_to_segment};
pub(super) use self::mesh::{PlanMesh, holds, nearest_share};
use self::replacement::Replacement;

/// How far simplification may move the mesh. `height` is in the units of z, and the rest in those of x and y.
#[derive(Clone, Copy)]
pub(super) struct Tolerances {
    /// How far the ground's boundary may move outwards.
    pub gain: f64,
    /// How far the boundary may move inwards.
    pub loss: f64,
    /// The width under which a passage counts as narrow, and how far the sides of such a passage may move
    /// inwards.
    pub passage: Option<(f64, f64)>,
    /// How far a border between terrains may move, in either direction.
    pub terrain: f64,
    /// How far a mitred corner may stand out from the corners that it replaces. Zero turns mitring off.
    pub mitre: f64,
    pub height: f64,
}

/// Whether an anticlockwise triangle may be added to the ground. Its last two corners are the new edge.
pub(super) type MayGain<'a> = dyn Fn(&PlanMesh, [DVec3; 3]) -> bool + 'a;

/// The time to fill a hole is cubic in its size, so a vertex with more faces than this is skipped until it
/// has fewer.
const MOST_FACES: usize = 24;

#[derive(Clone, Copy)]
enum Pass {
    /// Removes vertices within this share of the tolerances. With a share of 0, the ground never shrinks.
    Remove(f64),
    /// Flips edges towards a Delaunay triangulation.
    Flip,
}

/// The smallest changes come first, so that the vertices that are left are the ones that matter most.
const PASSES: [Pass; 9] = [
    Pass::Remove(0.0),
    Pass::Remove(0.3),
    Pass::Remove(0.6),
    Pass::Flip,
    Pass::Remove(0.8),
    Pass::Remove(1.0),
    Pass::Flip,
    Pass::Remove(1.0),
    Pass::Flip,
];
/// Every pass may use at least this share of the height tolerance.
const LEAST_HEIGHT_SHARE: f64 = 0.3;

pub(super) struct Simplifier {
    pub mesh: PlanMesh,
    borders: Borders,
    tolerances: Tolerances,
    /// How far mitring has moved each vertex from the original boundary.
    offsets: Vec<f64>,
    pass: usize,
    /// The vertices that are still to be visited in this round.
    round: Vec<u32>,
    /// The vertices whose faces have changed during this round.
    next_round: Vec<u32>,
    is_in_next_round: Vec<bool>,
    fan: Fan,
    replacement: Replacement,
}

impl Simplifier {
    pub fn new(mesh: PlanMesh, tolerances: Tolerances) -> Self {
        let count = mesh.points.len();
        Self {
            borders: Borders::default(),
            mesh,
            tolerances,
            offsets: vec![0.0; count],
            pass: 0,
            round: Vec::from_iter(0..count as u32),
            next_round: Vec::new(),
            is_in_next_round: vec![false; count],
            fan: Fan::default(),
            replacement: Replacement::default(),
        }
    }

    /// Looks at up to `count` vertices, and says whether the mesh is finished.
    pub fn advance(&mut self, count: usize, may_gain: &MayGain) -> bool {
        for _ in 0..count {
            let Some(&pass) = PASSES.get(self.pass) else { return true };
            let Some(vertex) = self.round.pop() else {
                self.start_round();
                continue;
            };
            // Leaving the neighbours of a change for the next round thins the mesh evenly, which keeps fans small.
            if self.is_in_next_round[vertex as usize]
                || self.mesh.faces_at[vertex as usize].len() > MOST_FACES
            {
                continue;
            }
            let changed = self.mesh.read_fan(vertex, &mut self.fan).and_then(|()| match pass {
                Pass::Remove(share) => {
                    self.remove(vertex, share, may_gain).or_else(|| self.mitre(vertex, share))
                }
                Pass::Flip => self.flip_an_edge(vertex),
            });
            for &other in self.fan.neighbours.iter().chain([&vertex]).filter(|_| changed.is_some()) {
                if !std::mem::replace(&mut self.is_in_next_round[other as usize], true) {
                    self.next_round.push(other);
                }
            }
        }
        false
    }

    fn start_round(&mut self) {
        std::mem::swap(&mut self.round, &mut self.next_round);
        self.round.iter().for_each(|&vertex| self.is_in_next_round[vertex as usize] = false);
        if self.round.is_empty() {
            self.pass += 1;
            self.round.extend(self.mesh.vertices());
        }
    }

    fn remove(&mut self, vertex: u32, share: f64, may_gain: &MayGain) -> Option<()> {
        let Self { mesh, borders, fan, replacement, tolerances, .. } = self;
        let count = fan.faces.len();
        let first_inner = usize::from(!fan.is_closed());
        let mut changes = (first_inner..count).filter(|&spoke| {
            mesh.terrain(fan.faces[spoke]) != mesh.terrain(fan.faces[(spoke + count - 1) % count])
        });
        replacement.triangles.clear();
        let straightened = match (fan.is_closed(), [changes.next(), changes.next(), changes.next()]) {
            (true, [None, ..]) => {
                replacement.fill(mesh, &fan.neighbours[..count], mesh.terrain(fan.faces[0]))?;
                None
            }
            (true, [Some(first), Some(second), None]) => {
                let corners = [fan.neighbours[first], vertex, fan.neighbours[second]];
                let is_near = |distance: f64| distance <= share * tolerances.terrain;
                (mesh.turn(corners) == 0.0 || borders.deviation(mesh, corners).into_iter().all(is_near))
                    .then_some(())?;
                let rest = [&fan.neighbours[second..], &fan.neighbours[1..=first]].concat();
                fill_beside_chord(
                    replacement,
                    mesh,
                    vertex,
                    &fan.neighbours[first..=second],
                    fan.faces[first],
                )?;
                fill_beside_chord(replacement, mesh, vertex, &rest, fan.faces[second])?;
                Some(corners)
            }
            (false, [None, ..]) => {
                let corners @ [from, _, to] = [fan.neighbours[count], vertex, fan.neighbours[0]];
                tolerances.let_edge_skip(mesh, borders, fan, corners, share).then_some(())?;
                // A vertex with only one face is removed only if that face is attached to another.
                let is_tip = || {
                    mesh.faces_at[from as usize]
                        .iter()
                        .any(|&face| face != fan.faces[0] && mesh.faces[face as usize].corners.contains(&to))
                };
                (count > 1 || is_tip()).then_some(())?;
                fill_beside_chord(replacement, mesh, vertex, &fan.neighbours, fan.faces[0])?;
                let gained = [vertex, from, to].map(|corner| mesh.position(corner));
                (mesh.turn(corners) >= 0.0 || may_gain(mesh, gained)).then_some(())?;
                Some(corners)
            }
            _ => return None,
        };
        let tolerance = tolerances.height * share.max(LEAST_HEIGHT_SHARE);
        replacement.apply(mesh, &fan.faces, &[(vertex, &fan.neighbours)], tolerance)?;
        straightened.into_iter().for_each(|corners| borders.note_skipped(mesh, corners));
        Some(())
    }

    /// Flips the first edge from `vertex` that is not Delaunay, and not a border.
    fn flip_an_edge(&mut self, vertex: u32) -> Option<()> {
        let Self { mesh, fan, replacement, .. } = self;
        let count = fan.faces.len();
        (usize::from(!fan.is_closed())..count).find_map(|spoke| {
            let previous = (spoke + count - 1) % count;
            let [before, end, after] = [previous, spoke, spoke + 1].map(|number| fan.neighbours[number]);
            let (faces, terrain) = ([fan.faces[previous], fan.faces[spoke]], mesh.terrain(fan.faces[spoke]));
            let [a, b, c, d] = [vertex, before, end, after].map(|corner| {
                let point = mesh.position(corner);
                robust::Coord { x: point.x, y: point.y }
            });
            let improves = mesh.terrain(faces[0]) == terrain && robust::incircle(a, b, c, d) > 0.0;
            (improves && !mesh.has_edge([before, after])).then_some(())?;
            replacement.triangles.clear();
            replacement
                .triangles
                .extend([([after, vertex, before], terrain), ([before, end, after], terrain)]);
            replacement.apply(mesh, &faces, &[(vertex, &[end])], self.tolerances.height)
        })
    }
}

impl Tolerances {
    /// Whether the boundary stays within tolerance of its original course if the middle corner is removed.
    /// The ground is on the boundary's left.
    fn let_edge_skip(
        &self,
        mesh: &PlanMesh,
        borders: &Borders,
        fan: &Fan,
        corners: [u32; 3],
        share: f64,
    ) -> bool {
        let turn = mesh.turn(corners);
        if turn == 0.0 || (turn > 0.0 && share == 0.0) {
            return turn == 0.0;
        }
        let [gain, loss] = borders.deviation(mesh, corners);
        let chord @ [start, end] = [corners[0], corners[2]].map(|vertex| mesh.point(vertex));
        let narrows_passage = |(width, allowed): (f64, f64)| {
            let is_across = |&other: &u32| {
                (end - start).normalize().perp_dot(mesh.point(other) - start) > width / 3.0
                    && distance_to_segment(mesh.point(other), chord) < width
                    && mesh.is_on_edge(other)
            };
            loss > allowed && fan.neighbours.iter().any(is_across)
        };
        if turn < 0.0 {
            gain <= self.gain
        } else {
            loss <= share * self.loss && !self.passage.is_some_and(narrows_passage)
        }
    }
}

/// Fills the polygon between some of a vertex's neighbours and the chord from the last of them to the first.
fn fill_beside_chord(
    replacement: &mut Replacement,
    mesh: &PlanMesh,
    vertex: u32,
    neighbours: &[u32],
    face: u32,
) -> Option<()> {
    let (first, last, between) =
        (neighbours[0], neighbours[neighbours.len() - 1], &neighbours[1..neighbours.len() - 1]);
    let cut_off = [vertex, first, last];
    let is_cut_off = |&other: &u32| holds(cut_off.map(|corner| mesh.point(corner)), mesh.point(other));
    let is_crossed = mesh.turn(cut_off) > 0.0 && between.iter().any(is_cut_off);
    // With no neighbours between its ends, the chord is already a side of the face. Otherwise it must not
    // duplicate an existing edge.
    (!is_crossed && (between.is_empty() || !mesh.has_edge([first, last]))).then_some(())?;
    replacement.fill(mesh, neighbours, mesh.terrain(face))
}
