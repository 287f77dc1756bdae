//! Merges two corners into one where the ground's boundary turns around an obstacle. The ground only shrinks.

use glam::DVec2;

use super::mesh::{Fan, distance_to_segment, holds, turn};
use super::{Simplifier, Tolerances};

impl Simplifier {
    /// Replaces `first` and the next boundary vertex with the point where the boundary edges before and after
    /// them would meet if extended. `self.fan` must hold the fan of `first`.
    pub(super) fn mitre(&mut self, first: u32, share: f64) -> Option<()> {
        let Self { mesh, fan, replacement, borders, offsets, .. } = self;
        let Tolerances { mitre, height, .. } = self.tolerances;
        let (second, from) = (fan.neighbours[0], fan.neighbours[fan.faces.len()]);
        (mitre > 0.0 && !fan.is_closed() && mesh.turn([from, first, second]) < 0.0).then_some(())?;
        let mut other = Fan::default();
        mesh.read_fan(second, &mut other)?;
        let to = other.neighbours[0];
        let [a, b, c, d] = [from, first, second, to].map(|vertex| mesh.point(vertex));
        (turn([b, c, d]) < 0.0 && (b - a).perp_dot(d - c) < 0.0).then_some(())?;
        let tip = b + (b - a) * ((c - b).perp_dot(d - c) / (b - a).perp_dot(d - c));
        let earlier = offsets[first as usize].max(offsets[second as usize]);
        let offset = distance_to_segment(tip, [b, c]) + earlier;
        (offset <= share * mitre).then_some(())?;

        // The two fans share one face, and the neighbour at its third corner.
        let faces = [&other.faces[..other.faces.len() - 1], &fan.faces].concat();
        let mut outline = [&other.neighbours[..other.faces.len() - 1], &fan.neighbours[1..]].concat();
        let terrain = mesh.terrain(faces[0]);
        let is_repeated = |place: usize| outline[..place].contains(&outline[place]);
        let meets_lost = |&[p, q]: &[u32; 2]| meets([b, tip, c], [mesh.point(p), mesh.point(q)]);
        let is_sound = faces.iter().all(|&face| mesh.terrain(face) == terrain)
            && !(0..outline.len()).any(is_repeated)
            && !outline.array_windows().any(meets_lost);
        is_sound.then_some(())?;

        let hubs = [first, second].map(|vertex| mesh.position(vertex));
        let corner = mesh.add_vertex(tip, hubs[0].z.midpoint(hubs[1].z));
        outline.push(corner);
        replacement.triangles.clear();
        let edges = [(first, &fan.neighbours[..]), (second, &other.neighbours[..])];
        let outcome = (replacement.fill(mesh, &outline, terrain))
            .and_then(|()| replacement.apply(mesh, &faces, &edges, height));
        if outcome.is_none() {
            mesh.remove_last_vertex();
            return None;
        }
        borders.note_skipped(mesh, [from, first, corner]);
        borders.note_skipped(mesh, [corner, second, to]);
        offsets.push(offset);
        self.is_in_next_round.push(false);
        fan.neighbours = outline;
        Some(())
    }
}

/// Whether a segment intersects an anticlockwise triangle.
fn meets(corners @ [a, b, c]: [DVec2; 3], [from, to]: [DVec2; 2]) -> bool {
    let crosses = |[p, q]: [DVec2; 2]| {
        turn([p, q, from]) * turn([p, q, to]) < 0.0 && turn([from, to, p]) * turn([from, to, q]) <= 0.0
    };
    holds(corners, from) || holds(corners, to) || [[a, b], [b, c], [c, a]].into_iter().any(crosses)
}
