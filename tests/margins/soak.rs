//! Nothing builds up over many edits.

use bevy_weighted_path::{EditableGround, Ground, WeightedMap};
use fastrand::Rng;

use crate::edits::assert_same_costs;
use crate::scenes::{area, field, ground, lattice, walker};

fn soak(ground: &Ground, radius: f64, edits: usize) {
    let mut rng = Rng::with_seed(0);
    let homes: Vec<_> = (0..4).map(|_| area(&mut rng)).collect();
    let mut editable = EditableGround::new(ground.build().unwrap());
    let send_home = |editable: &mut EditableGround| {
        (0..).zip(&homes).for_each(|(id, area)| editable.set_area(id, area.clone()).unwrap());
        editable.build().unwrap()
    };
    let first = WeightedMap::from_snapshot(&send_home(&mut editable), &walker(), radius).unwrap();
    let mut map = first.clone();
    for _ in 0..edits {
        if rng.u8(..4) == 0 {
            editable.remove_area(rng.u64(..4));
        } else {
            editable.set_area(rng.u64(..4), area(&mut rng)).unwrap();
        }
        map = map.updated(&editable.build().unwrap()).unwrap();
    }
    let last = map.updated(&send_home(&mut editable)).unwrap();
    assert_eq!(last.heap_bytes(), first.heap_bytes());
    assert_eq!(last.geometry().faces().len(), first.geometry().faces().len());
    assert_eq!(format!("{last:?}"), format!("{first:?}"));
    assert_same_costs(&last, &first, &mut rng, "home again");
}

#[test]
#[cfg_attr(core_only, ignore = "`cargo test` runs it")]
fn ten_thousand_edits_leave_no_more_triangles_or_memory() {
    soak(&field(), 0.0, 10_000);
    soak(&field(), 0.4, 300);
    soak(&lattice(3, |p| p.extend(p.x * p.y / 100.0), || "grass"), 0.4, 300);
}

#[test]
#[ignore = "slow"]
fn nor_do_they_on_many_tiles_with_a_radius() {
    for kind in [1, 2] {
        soak(&ground(kind, &mut Rng::with_seed(0)), 0.4, 10_000);
    }
}
