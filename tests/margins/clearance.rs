//! On random ground, a margin is never narrower than the radius and never much wider.

use bevy_weighted_path::{DVec2, DVec3, Ground, RouteRequest, WeightedMap};
use fastrand::Rng;

use crate::scenes::{area, clearance, ground, hovercraft, is_free, point, seeds, walker, walls};

/// How far out, in radii, a vertex of an arc may stand.
const WIDEST: f64 = 1.0354;

/// `bare` is the same map with no radius.
#[track_caller]
pub fn assert_margins(
    map: &WeightedMap,
    bare: &WeightedMap,
    walls: &[[DVec2; 2]],
    rng: &mut Rng,
    what: &str,
) {
    let radius = map.radius();
    for border in map.borders() {
        let gap = clearance(border.map(DVec3::truncate), walls);
        assert!(gap >= radius - 1e-9, "{what}: {border:?} is {gap} from a wall, within {radius}");
    }
    for point in (0..200).map(|_| point(rng)) {
        let gap = if is_free(bare, point) { clearance([point; 2], walls) } else { 0.0 };
        if !(radius..=WIDEST * radius).contains(&gap) {
            assert_eq!(
                is_free(map, point),
                gap > radius,
                "{what}: {point} is {gap} from a wall; radius {radius}"
            );
        }
    }
}

#[test]
fn margins_and_paths_keep_the_radius() {
    let mut routes = 0;
    for (seed, mut rng) in seeds(40) {
        let ground = ground(seed, &mut rng);
        let geometry = (0..12).map(|_| area(&mut rng)).fold(ground, Ground::with_area).build().unwrap();
        let costs = if rng.bool() { walker() } else { hovercraft() };
        let radius = [0.01, 0.25, 0.5, 1.0, 2.0 * rng.f64()][rng.usize(..5)];
        let walls = walls(&geometry, &costs);
        let bare = WeightedMap::new(geometry.clone(), &costs).unwrap();
        let map = WeightedMap::with_radius(geometry, &costs, radius).unwrap();
        assert_margins(&map, &bare, &walls, &mut rng, &format!("seed {seed}"));

        let requests = (0..10).map(|_| RouteRequest::new(point(&mut rng), point(&mut rng)));
        for route in requests.filter_map(|request| map.route(&request).ok()) {
            routes += 1;
            for leg in route.points().windows(2) {
                let gap = clearance([leg[0].truncate(), leg[1].truncate()], &walls);
                assert!(gap >= radius - 1e-9, "seed {seed}: a path is {gap} from a wall, within {radius}");
            }
        }
    }
    assert!(2 * routes > 5 * seeds(40).count(), "only {routes} routes were found");
}
