//! An edited view against one built from nothing.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use glam::DVec2;

use super::{FaceId, Reuse, VertexId, View, place_key};
use crate::{CostTable, EditableGround, Ground, Region};

/// Checks the view's links, and gives each face's corners, neighbours and the first face of its part.
fn described(view: &View) -> Vec<impl PartialEq + use<>> {
    let order = Vec::from_iter(view.faces_in_order());
    assert_eq!((BTreeSet::from_iter(&order).len(), order.len()), (view.faces.len(), view.faces.len()));
    let mut corner_count = 0;
    for vertex in (0..view.vertices.len()).map(VertexId::new) {
        assert!(view.fan(vertex).all(|edge| view.side(edge).origin == vertex));
        assert_eq!(view.fan(vertex).count(), view.vertex(vertex).face_count as usize);
        corner_count += view.fan(vertex).count();
    }
    assert_eq!(corner_count, 3 * order.len());
    let (mut places, mut firsts) = (vec![0; order.len()], BTreeMap::new());
    order.iter().enumerate().for_each(|(place, face)| places[face.index()] = place);
    let describe = |face: FaceId| {
        let sides = view.face(face).sides.map(|side| {
            let (vertex, twin) = (view.vertex(side.origin), Some(side.twin).filter(|_| !side.is_border()));
            let twin = twin.map(|twin| (places[twin.face().index()], twin.corner()));
            assert_eq!(vertex.part, view.part_of(face));
            let pinched = view.coincident(side.origin).count();
            (place_key(vertex.position), vertex.can_bend_paths, pinched, twin, side.beyond_weight)
        });
        (
            sides,
            view.terrain(face).to_owned(),
            *firsts.entry(view.part_of(face).index()).or_insert(places[face.index()]),
        )
    };
    let faces = Vec::from_iter(order.iter().copied().map(describe));
    assert!(firsts.into_keys().eq(0..view.part_count));
    faces
}

#[test]
fn edits_that_split_join_and_remove_parts_give_the_view_of_a_build_from_nothing() {
    let mut rng = Rng::with_seed(3);
    let rows = Vec::from_iter(
        (0..36).map(|_| String::from_iter((0..36).map(|_| char::from(b"...~~#"[rng.usize(..6)])))),
    );
    let ground = Ground::grid([('.', "grass"), ('~', "mud"), ('#', "wall")], rows, 1.0);
    let costs = CostTable::new().with("grass", 1.0).with("mud", 3.0).blocked("wall");
    let mut editable = EditableGround::new(ground.build().unwrap());
    let mut snapshot = editable.build().unwrap();
    let mut view = View::splice(snapshot.mesh(), &snapshot.prices(&costs).unwrap(), None);
    let mut part_counts = BTreeSet::new();
    for step in 0..120 {
        let (from, name) =
            (DVec2::new(rng.f64(), rng.f64()) * 36.0, ["wall", "wall", "grass", "mud"][rng.usize(..4)]);
        let to = from + DVec2::from_angle(rng.f64() * 7.0) * [3.0, 40.0][rng.usize(..2)];
        editable.set_area(rng.u64(..5), Region::line(name, [from, to], 2.0)).unwrap();
        let older = std::mem::replace(&mut snapshot, editable.build().unwrap());
        let (prices, kept) =
            (snapshot.prices(&costs).unwrap(), snapshot.mesh().tiles_kept_from(older.mesh()));
        let edited =
            View::splice(snapshot.mesh(), &prices, kept.as_deref().map(|kept| Reuse { view: &view, kept }));
        assert!(
            described(&edited) == described(&View::splice(snapshot.mesh(), &prices, None)),
            "step {step}"
        );
        for (new, old) in edited.vertices.iter().zip(edited.changes_since(&view).older_vertices) {
            assert!(old.is_none_or(|old| view.vertex(old).position == new.position), "step {step}");
        }
        part_counts.insert(edited.part_count);
        view = edited.clone();
        if step % 10 == 9 && kept.is_some() {
            view.defragment();
            view.next_at_pinch.clear();
            view.link_pinches();
            assert!(described(&view) == described(&edited), "step {step}, defragmented");
        }
    }
    assert!(part_counts.len() > 3, "{part_counts:?}");
}
