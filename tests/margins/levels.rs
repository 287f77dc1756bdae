//! A radius on level geometry, whose steps are upright faces and whose thin walls are slits.

use bevy_weighted_path::{EditableGround, Geometry, LevelRules, WeightedMap};

use crate::floors::{floor, quads};
use crate::scenes::{assert_cost, cost, rectangle, walker};

fn level(faces: &[[[f64; 3]; 4]]) -> Geometry {
    quads(faces)
        .with_level_rules(LevelRules::default().with_step_height(0.3).with_headroom(2.0))
        .build()
        .unwrap()
}

/// The map as it is built whole, and with a puddle painted in a corner by an edit.
fn maps(geometry: Geometry, radius: f64) -> [WeightedMap; 2] {
    let mut editable = EditableGround::new(geometry.clone());
    editable.set_area(0, rectangle("mud", [0.0, 0.0], [1.0, 1.0])).unwrap();
    let edited = WeightedMap::from_snapshot(&editable.build().unwrap(), &walker(), radius);
    [WeightedMap::with_radius(geometry, &walker(), radius).unwrap(), edited.unwrap()]
}

#[test]
fn a_step_has_no_margin() {
    let kerb = level(&[floor([0.0, 0.0], [20.0, 20.0], 0.0), floor([8.0, 6.0], [12.0, 14.0], 0.2)]);
    for map in maps(kerb, 1.0) {
        assert_cost(cost(&map, [4.0, 10.0, 0.0], [10.0, 10.0, 0.2]), Some(6.2), 1e-4, "onto the kerb");
        assert_eq!((map.part_count(), map.borders().filter(|ends| ends[0].z > 0.1).count()), (1, 0));
    }
}

#[test]
fn a_wall_with_no_thickness_has_a_margin_on_both_sides() {
    let wall = [[10.0, 2.0, 0.0], [10.0, 16.0, 0.0], [10.0, 16.0, 3.0], [10.0, 2.0, 3.0]];
    let fenced = level(&[floor([0.0, 0.0], [20.0, 20.0], 0.0), wall]);
    // The gap of 2 at one end is too narrow, so the way is round the other: two tangents and an arc.
    let (radius, to_end) = (1.2f64, 5f64.hypot(12.0));
    let arc = 2.0 * radius * (12f64.atan2(5.0) + (radius / to_end).asin());
    let expected = 2.0 * (to_end * to_end - radius * radius).sqrt() + arc;
    for map in maps(fenced, radius) {
        assert_cost(cost(&map, [5.0, 4.0, 0.0], [15.0, 4.0, 0.0]), Some(expected), 0.005, "round the wall");
    }
}

#[test]
fn a_landing_and_the_floor_under_it_are_eroded_apart() {
    let ramp = [[2.0, 8.0, 0.0], [10.0, 8.0, 3.0], [10.0, 12.0, 3.0], [2.0, 12.0, 0.0]];
    let hall = level(&[floor([-4.0, 0.0], [20.0, 20.0], 0.0), ramp, floor([10.0, 8.0], [18.0, 12.0], 3.0)]);
    for map in maps(hall, 1.5) {
        assert_cost(cost(&map, [14.0, 3.0, 0.0], [14.0, 17.0, 0.0]), Some(14.0), 1e-9, "under the landing");
        let climb = 2.0 + 8f64.hypot(3.0) + 4.0;
        assert_cost(cost(&map, [0.0, 10.0, 0.0], [14.0, 10.0, 3.0]), Some(climb), 1e-4, "up the ramp");
    }
}

#[test]
fn a_step_at_any_angle_leaves_a_corridor_its_whole_width() {
    for (rise, skew) in
        [0.005, 0.1, 0.3].into_iter().flat_map(|rise| [0.0, 0.3, 1.0, 3.0].map(|skew| (rise, skew)))
    {
        let near = [[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [3.0 + skew, 1.0, 0.0], [0.0, 1.0, 0.0]];
        let far = [[3.0, 0.0, rise], [9.0, 0.0, rise], [9.0, 1.0, rise], [3.0 + skew, 1.0, rise]];
        let plain = quads(&[near, far, [near[1], far[0], far[3], near[2]]]).build().unwrap();
        for corridor in [level(&[near, far]), plain] {
            for (radius, expected) in [(0.499, Some(7.0 + rise)), (0.501, None)] {
                for map in maps(corridor.clone(), radius) {
                    let what = format!("a rise of {rise}, skewed by {skew}");
                    let through = cost(&map, [1.0, 0.5, 0.0], [8.0, 0.5, rise]);
                    assert_cost(through.map(|cost| cost.max(7.0 + rise)), expected, 1e-6, &what);
                }
            }
        }
    }
}

#[test]
fn a_ramps_margin_does_not_lie_on_the_road_beneath_it_however_wide_the_agent() {
    for radius in [0.5, 1.0, 2.0] {
        let ramp = [[0.0, -3.0, 0.0], [30.0, -3.0, 4.5], [30.0, 3.0, 4.5], [0.0, 3.0, 0.0]];
        for map in maps(level(&[floor([-5.0, -12.0], [40.0, 12.0], 0.0), ramp]), radius) {
            assert_cost(cost(&map, [17.0, -8.0, 0.0], [17.0, 8.0, 0.0]), Some(16.0), 1e-9, "under the ramp");
        }
    }
}
