//! Covers the cracks in a level's real surface, so that a draped path does not drop between two planks.

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::subdivision::{DetailMesh, place_key};
use crate::terrain::region::sides;

/// In cells: the widest crack that voxels close, the least depth that is worth covering, and the length of
/// edge that one probe stands for.
const WIDEST: f64 = 1.5;
const LEAST_DEPTH: f64 = 0.4;
const PROBE_SPACING: f64 = 5.0;
const MOST_PROBES: f64 = 256.0;
/// In cells, how far from its edge the bottom of a crack is measured.
const JUST_OUTSIDE: f64 = 1e-3;
/// In cells, how far a cover goes past the ends of its edge, to close the hole where two cracks cross.
const OVERHANG: f64 = 0.25;

/// Triangles that lie over each crack through which a lower surface shows, at the height of its lower bank.
pub(super) fn covers(surface: &DetailMesh, cell: f64, step: f64) -> Vec<[DVec3; 3]> {
    let mut covers = Vec::new();
    for [from, to] in open_edges(surface.triangles()) {
        let (along, length) = (to - from).truncate().normalize_and_length();
        let outward = -along.perp().extend(0.0) * cell;
        let probes = (length / (PROBE_SPACING * cell)).ceil().clamp(1.0, MOST_PROBES);
        for probe in (0..probes as u32).map(f64::from) {
            let bank = from.lerp(to, (probe + 0.5) / probes);
            let inside = surface.highest_at(bank + outward * JUST_OUTSIDE, surface.reach);
            let Some(bottom) = inside.filter(|bottom| bank.z - bottom > LEAST_DEPTH * cell) else { continue };
            let further = surface.highest_at(bank + outward * 2.0 * JUST_OUTSIDE, surface.reach);
            let slope = further.map_or(0.0, |further| ((further - bottom) / JUST_OUTSIDE).max(0.0));
            let far_bank = [0.5, 1.0, WIDEST].into_iter().find_map(|width| {
                let height = surface.highest_at(bank + outward * width, step)?;
                // A bottom that only slopes up is no bank.
                (height - (bottom + slope * width) > LEAST_DEPTH * cell && height > bank.z - step / 2.0)
                    .then_some((width, height))
            });
            let Some((width, far_height)) = far_bank else { continue };
            let (lowering, overhang) = (DVec3::Z * (bank.z - far_height).max(0.0), OVERHANG * cell / length);
            let shares = [probe / probes - overhang, (probe + 1.0) / probes + overhang];
            let [a, b] = shares.map(|share| from.lerp(to, share) - lowering);
            covers.extend([[a, a + outward * width, b], [b, a + outward * width, b + outward * width]]);
        }
    }
    covers
}

/// The sides that no other triangle shares, each with its triangle on the left.
fn open_edges(triangles: &[[DVec3; 3]]) -> Vec<[DVec3; 2]> {
    let edges = || {
        triangles.iter().flat_map(|corners @ &[a, b, c]| {
            let is_clockwise = (b - a).cross(c - a).z < 0.0;
            sides(corners).map(move |[from, to]| if is_clockwise { [to, from] } else { [from, to] })
        })
    };
    let mut numbers = FxHashMap::default();
    let mut number = |end: DVec3| {
        let next = numbers.len() as u32;
        *numbers.entry(place_key(end)).or_insert(next)
    };
    let keys = Vec::from_iter(edges().map(|ends| ends.map(&mut number)));
    let all = rustc_hash::FxHashSet::from_iter(&keys);
    let is_open = |ends: &[DVec3; 2], &[from, to]: &[u32; 2]| {
        !all.contains(&[to, from]) && ends[0].truncate() != ends[1].truncate()
    };
    edges().zip(&keys).filter(|(ends, key)| is_open(ends, key)).map(|(ends, _)| ends).collect()
}
