//! An edited map is the map that a build from nothing gives.

use std::collections::BTreeMap;

use bevy_weighted_path::{DVec2, EditableGround, Ground, Region, TerrainError, WeightedMap};
use fastrand::Rng;

use crate::clearance::assert_margins;
use crate::scenes::{
    area, assert_cost, cost, field, ground, hovercraft, is_free, point, rectangle, seeds, walker, walls,
};

#[track_caller]
pub fn assert_same_costs(edited: &WeightedMap, fresh: &WeightedMap, rng: &mut Rng, what: &str) -> usize {
    assert_eq!(edited.part_count(), fresh.part_count(), "{what}: parts");
    let mut routes = 0;
    for (from, to) in (0..6).map(|_| (point(rng), point(rng))) {
        let expected = cost(fresh, from, to);
        assert_cost(cost(edited, from, to), expected, 1e-6, &format!("{what}, {from} to {to}"));
        routes += usize::from(expected.is_some());
    }
    routes
}

#[test]
fn random_edits_give_the_costs_of_a_map_built_from_nothing() {
    let mut routes = 0;
    for (seed, mut rng) in seeds(8) {
        // Each way of building welds in its own order, so the weld is kept below what the costs can show.
        let base = ground(seed, &mut rng).with_weld_distance(1e-9);
        let mut editable = EditableGround::new(base.build().unwrap()).with_weld_distance(1e-9);
        let kinds = [(walker(), 0.0), (hovercraft(), 0.25), (walker(), 0.1 + rng.f64())];
        let first = editable.build().unwrap();
        let mut maps =
            kinds.clone().map(|(costs, radius)| WeightedMap::from_snapshot(&first, &costs, radius).unwrap());
        let mut areas = BTreeMap::new();
        for step in 0..12 {
            for _ in 0..rng.u8(1..4) {
                let id = rng.u64(..12);
                if rng.u8(..4) == 0 {
                    assert_eq!(editable.remove_area(id), areas.remove(&id).is_some());
                } else {
                    areas.insert(id, area(&mut rng));
                    editable.set_area(id, areas[&id].clone()).unwrap();
                }
            }
            let snapshot = editable.build().unwrap();
            let geometry = areas.values().cloned().fold(base.clone(), Ground::with_area).build().unwrap();
            for (map, (costs, radius)) in maps.iter_mut().zip(&kinds) {
                // A map may miss some snapshots.
                if rng.u8(..4) > 0 {
                    *map = map.updated(&snapshot).unwrap();
                    let fresh = WeightedMap::with_radius(geometry.clone(), costs, *radius).unwrap();
                    routes += assert_same_costs(
                        map,
                        &fresh,
                        &mut rng,
                        &format!("seed {seed}, step {step}, radius {radius}"),
                    );
                }
            }
        }
        let snapshot = editable.build().unwrap();
        let bare = WeightedMap::new(snapshot.geometry().clone(), &walker()).unwrap();
        let (map, walls) = (maps[2].updated(&snapshot).unwrap(), walls(snapshot.geometry(), &walker()));
        assert_margins(&map, &bare, &walls, &mut rng, &format!("seed {seed}"));
    }
    assert!(routes > 50 * seeds(8).count(), "only {routes} routes were compared");
}

#[test]
fn areas_that_crowd_one_face_are_spread_over_new_tiles() {
    let mut rng = Rng::with_seed(1);
    let mut editable = EditableGround::new(field().build().unwrap());
    let mut map = WeightedMap::from_snapshot(&editable.build().unwrap(), &walker(), 0.05).unwrap();
    let mut whole = field();
    for id in 0..400 {
        let corner = point(&mut rng);
        let post = rectangle("wall", corner.into(), (corner + 0.3).into());
        editable.set_area(id, post.clone()).unwrap();
        whole = whole.with_area(post);
        if id % 20 == 19 {
            map = map.updated(&editable.build().unwrap()).unwrap();
        }
    }
    assert!(!format!("{:?}", editable.build().unwrap()).contains("tiles: 1,"));
    let fresh = WeightedMap::with_radius(whole.build().unwrap(), &walker(), 0.05).unwrap();
    assert!(assert_same_costs(&map, &fresh, &mut rng, "crowded") > 3);
}

#[test]
fn a_hairline_between_two_areas_is_closed_wherever_it_lies() {
    for (seed, mut rng) in seeds(4) {
        let mut editable = EditableGround::new(ground(seed, &mut rng).build().unwrap());
        for y in [6.0, 12.0, 13.7] {
            editable.set_area(0, rectangle("wall", [10.0, -1.0], [11.0, y])).unwrap();
            editable.set_area(1, rectangle("wall", [10.0, y + 1e-6], [11.0, 25.0])).unwrap();
            let costs = hovercraft();
            let map = WeightedMap::from_snapshot(&editable.build().unwrap(), &costs, 0.0).unwrap();
            for _ in 0..5 {
                let [from, to] =
                    [0.0, 14.0].map(|left| point(&mut rng) * DVec2::new(0.4, 1.0) + DVec2::X * left);
                assert_eq!(cost(&map, from, to), None, "seed {seed}, at {y}");
            }
        }
    }
}

#[test]
fn a_refused_edit_leaves_the_last_map_in_use() {
    let mut editable = EditableGround::new(field().build().unwrap());
    editable.set_area(3, rectangle("wall", [4.0, 4.0], [8.0, 8.0])).unwrap();
    let map = WeightedMap::from_snapshot(&editable.build().unwrap(), &walker(), 0.5).unwrap();

    let error =
        editable.set_area(3, Region::new("wall", [[0.0, 0.0], [f64::NAN, 1.0], [1.0, 0.0]])).unwrap_err();
    assert!(error.to_string().contains("area 3"), "{error}");
    editable.set_area(4, rectangle("lava", [14.0, 4.0], [18.0, 8.0])).unwrap();
    let error = map.updated(&editable.build().unwrap()).unwrap_err();
    assert!(error.to_string().contains("lava"), "{error}");

    assert!(editable.remove_area(4) && !editable.remove_area(4));
    let mended = map.updated(&editable.build().unwrap()).unwrap();
    assert_eq!([6.0, 16.0].map(|x| is_free(&mended, DVec2::new(x, 6.0))), [false, true]);
    assert_eq!(
        editable.with_weld_distance(-1.0).build().unwrap_err(),
        TerrainError::InvalidWeldDistance(-1.0)
    );
}

#[test]
fn ground_can_be_wholly_blocked_and_opened_again() {
    let mut editable = EditableGround::new(ground(2, &mut Rng::with_seed(0)).build().unwrap());
    let open = WeightedMap::from_snapshot(&editable.build().unwrap(), &walker(), 0.3).unwrap();
    editable.set_area(0, rectangle("wall", [-1e9; 2], [1e9; 2])).unwrap();
    let shut = open.updated(&editable.build().unwrap()).unwrap();
    assert_eq!((shut.part_count(), cost(&shut, [3.0, 3.0], [20.0, 20.0])), (0, None));
    editable.remove_area(0);
    let reopened = shut.updated(&editable.build().unwrap()).unwrap();
    assert!(assert_same_costs(&reopened, &open, &mut Rng::with_seed(0), "reopened") > 0);
}

#[test]
fn an_edit_spares_a_wall_of_the_ground_that_is_thinner_than_the_weld() {
    let fenced = field().with_area(rectangle("wall", [12.0, -1.0], [12.000_001, 25.0]));
    let mut editable = EditableGround::new(fenced.build().unwrap());
    editable.set_area(0, rectangle("mud", [2.0, 2.0], [4.0, 4.0])).unwrap();
    assert_eq!(
        WeightedMap::from_snapshot(&editable.build().unwrap(), &walker(), 0.0).unwrap().part_count(),
        2
    );
}
