//! Gives closed meshes their own vertices, so that a stack of crates is not welded into one non-manifold
//! mesh.

use rustc_hash::FxHashMap;

use crate::subdivision::VertexId;
use crate::terrain::region::sides;
use crate::terrain::soup::Soup;

/// Finds each run of consecutive triangles that encloses a volume, and gives it its own copies of its
/// vertices. Runs are enough, because the triangles of each mesh in a scene are consecutive.
///
/// A run is closed if it has every edge once in each direction. An edge's hash changes sign with its
/// direction, so the running sum of the hashes is the same after a closed run as before it.
pub(in crate::terrain) fn set_solids_apart(soup: &mut Soup, weld: f64) {
    let mut open: Vec<(usize, u64)> = Vec::new();
    let mut length_at = FxHashMap::from_iter([(0, 0)]);
    for face in 0..soup.triangles.len() {
        let before = open.last().map_or(0, |&(_, sum)| sum);
        let sum = sides(&soup.triangles[face].corners)
            .fold(before, |sum, [a, b]| sum.wrapping_add(hash(a, b)).wrapping_sub(hash(b, a)));
        let length = *length_at.entry(sum).or_insert(open.len() + 1);
        if length > open.len() {
            open.push((face, sum));
            continue;
        }
        let mut run = vec![face];
        for (face, sum) in open.drain(length..) {
            length_at.remove(&sum);
            run.push(face);
        }
        if has_volume(soup, &run, weld) {
            copy_vertices(soup, &run);
        }
    }
}

fn hash(from: VertexId, to: VertexId) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    let stir = |bits: u64| (bits ^ bits >> 32).wrapping_mul(GOLDEN_RATIO);
    stir(stir(stir((from.index() as u64) << 32 | to.index() as u64)))
}

/// Whether a closed run encloses a volume. A double-sided surface is closed too, but encloses none.
fn has_volume(soup: &Soup, run: &[usize], weld: f64) -> bool {
    let corners = |face: usize| soup.triangles[face].points(&soup.positions);
    let origin = corners(run[0])[0];
    let (volume, area) = run.iter().fold((0.0, 0.0), |(volume, area), &face| {
        let [a, b, c] = corners(face);
        let normal = (b - a).cross(c - a);
        (volume + normal.dot(a - origin), area + normal.length())
    });
    f64::abs(volume) > weld * area
}

fn copy_vertices(soup: &mut Soup, run: &[usize]) {
    let mut copies = FxHashMap::default();
    for &face in run {
        soup.triangles[face].corners = soup.triangles[face].corners.map(|corner| {
            *copies.entry(corner).or_insert_with(|| soup.add_vertex(soup.positions[corner.index()]))
        });
    }
}
