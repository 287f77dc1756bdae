//! Links, partial routes, and landmarks that outlive a change.

use fastrand::Rng;

use super::maps::Sample;
use super::requests::{costs, grid};
use super::{cost_of, for_each_map, pricing};
use crate::{CostTable, Ground, Link, Region, RouteError, RouteRequest, WeightedMap};

pub fn random_links(sample: &Sample, seed: u64) -> Vec<Link> {
    let mut rng = Rng::with_seed(seed);
    let link = |_| {
        let [from, to] = [(); 2].map(|()| sample.spot(&mut rng).position);
        let link = Link::new(from, to, [0.01, 1.0, 5.0][rng.usize(..3)]);
        if rng.bool() { link.one_way() } else { link }
    };
    (0..1 + seed % 3).map(link).collect()
}

#[test]
fn links_give_the_cheapest_chain_of_plain_routes() {
    for_each_map(|sample, queries| {
        let links = random_links(sample, queries[0].seed);
        let linked = sample.map.with_links(links.clone()).unwrap();
        let mended = sample.map.with_landmarks().with_links(links.clone()).unwrap();
        let maps = [linked.with_landmarks(), linked, mended];
        for query in &queries[..3] {
            let ends = [query.from.position.into(), query.to.position.into()];
            let stops = Vec::from_iter(ends.into_iter().chain(links.iter().flat_map(Link::ends)));
            let walked = |&from| {
                stops.iter().map(|&to| cost_of(&sample.map.route(&RouteRequest::new(from, to)))).collect()
            };
            let mut least: Vec<Vec<f64>> = stops.iter().map(walked).collect();
            for (link, from) in links.iter().zip((2..).step_by(2)) {
                least[from][from + 1] = least[from][from + 1].min(link.cost());
                if !link.is_one_way() {
                    least[from + 1][from] = least[from][from + 1];
                }
            }
            // A link's end on a pinch (a vertex where walkable faces meet only at a point) touches both
            // sides. The reference costs would cross there without taking the link, which no real path can.
            let is_on_pinch = |stop| {
                let located = sample.map.locate(stop, None).unwrap().location;
                matches!(located, crate::subdivision::Location::Vertex(v) if sample.map.view.coincident(v).count() > 1)
            };
            if stops[2..].iter().any(|&stop| is_on_pinch(stop)) {
                continue;
            }
            for (via, from, to) in (2..stops.len())
                .flat_map(|via| (0..stops.len().pow(2)).map(move |i| (via, i)))
                .map(|(via, i)| (via, i / stops.len(), i % stops.len()))
            {
                least[from][to] = least[from][to].min(least[from][via] + least[via][to]);
            }
            for map in &maps {
                let answer = map.route(&query.request);
                query.assert_equal(cost_of(&answer), least[0][1]);
                assert_eq!(map.is_connected(ends[0], ends[1]), answer.is_ok());
                let Ok(route) = answer else { continue };
                let price = |(segment, ends): (usize, &[_])| match route
                    .links()
                    .iter()
                    .find(|l| l.segment() == segment)
                {
                    Some(crossing) => {
                        let link = links[crossing.link()];
                        assert!(link.ends()[0].distance_to(ends[0]) < 1e-7 || !link.is_one_way());
                        link.cost()
                    }
                    None => pricing::price(sample, ends),
                };
                query.assert_equal(route.cost(), route.points().windows(2).enumerate().map(price).sum());
            }
        }
    });
}

#[test]
fn bad_links_are_refused_and_stray_ones_left_out() {
    let map = grid(&[".#."], &costs());
    let good = Link::new([0.5, 0.5], [2.5, 0.5], 1.0);
    for cost in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        let error = map.with_links([good, Link::new([0.5, 0.5], [2.5, 0.5], cost)]).unwrap_err();
        assert!(error.to_string().starts_with("link 1 has cost"), "{error}");
    }
    assert!(map.with_links([Link::new([f64::NAN, 0.5], [2.5, 0.5], 1.0)]).is_err());
    let linked = map.with_links([Link::new([0.5, 0.5], [1.5, 0.5], 1.0), good]).unwrap();
    assert_eq!(linked.unused_links(), [0]);
    assert_eq!(linked.route(&RouteRequest::new([0.5, 0.5], [2.5, 0.5])).unwrap().links()[0].link(), 1);
}

#[test]
fn switching_a_link_off_and_on_keeps_the_landmarks_fresh() {
    let door = Link::new([0.5, 0.5], [2.5, 0.5], 1.0);
    let open = grid(&[".#."], &costs()).with_links([door]).unwrap().with_landmarks();
    let shut = open.with_links([]).unwrap();
    assert_eq!(shut.route(&RouteRequest::new([0.5, 0.5], [2.5, 0.5])), Err(RouteError::Unreachable));
    assert!(!shut.with_links([door]).unwrap().needs_landmarks());
}

#[test]
fn a_partial_route_ends_at_the_nearest_reachable_point() {
    let map = grid(&["..#..", "..#.."], &costs());
    for goal in [[4.5, 1.5], [2.5, 1.5], [90.0, 1.5]] {
        let route = map.route(&RouteRequest::new([0.5, 1.5], goal).with_partial(true)).unwrap();
        assert!(route.is_partial() && (route.cost() - 1.5).abs() < 1e-12, "{route:?}");
    }
    assert!(!map.route(&RouteRequest::new([0.5, 1.5], [1.5, 0.5]).with_partial(true)).unwrap().is_partial());
}

#[test]
fn a_cut_route_spends_its_budget_but_never_half_a_link() {
    let map = grid(&[".~#."], &costs()).with_links([Link::new([1.5, 0.5], [3.5, 0.5], 2.0)]).unwrap();
    let route = map.route(&RouteRequest::new([0.5, 0.5], [3.9, 0.5])).unwrap();
    for (budget, x, cost) in
        [(f64::NAN, 0.5, 0.0), (1.5, 1.25, 1.5), (4.0, 1.5, 2.5), (4.6, 3.6, 4.6), (9.0, 3.9, 4.9)]
    {
        let cut = route.cut_at(budget);
        assert!(
            (cut.points().last().unwrap().x - x).abs() < 1e-9 && (cut.cost() - cost).abs() < 1e-9,
            "{cut:?}"
        );
        assert_eq!((cut.is_partial(), cut.links().len()), (x < 3.9, usize::from(x > 3.0)));
    }
}

#[test]
fn landmarks_of_other_costs_give_the_same_routes() {
    for_each_map(|sample, queries| {
        let mut rng = Rng::with_seed(queries[0].seed);
        let mut costs = CostTable::new();
        for name in ["a", "b", "c", "d", "wall"] {
            let is_open = (name == "wall") == (rng.u8(..4) == 0);
            costs.set(name, is_open.then(|| [1.0, 2.0, 9.0][rng.usize(..3)]));
        }
        let older = WeightedMap::new(sample.map.geometry().clone(), &costs).unwrap().with_landmarks();
        let map = sample.map.with_landmarks_of(&older);
        queries.iter().for_each(|query| query.assert_same_cost(&map.route(&query.request)));
    });
}

#[test]
fn landmarks_follow_a_moving_area_and_still_save_work() {
    let mut rng = Rng::with_seed(1);
    let rows: Vec<String> =
        (0..40).map(|_| (0..40).map(|_| ['.', '~', '~', '~', '#'][rng.usize(..5)]).collect()).collect();
    let ground = Ground::grid([('.', "grass"), ('~', "mud"), ('#', "wall")], rows, 1.0);
    let mut worn = WeightedMap::new(ground.build().unwrap(), &costs()).unwrap().with_landmarks();
    let (mut search, mut work) = (crate::Search::new(), [0, 0]);
    for step in 0..6 {
        let x = 10.0 + 0.7 * f64::from(step);
        let area = Region::new(["wall", "grass"][step as usize % 2], [[x, 9.1], [x + 2.0, 9.3], [x, 11.2]]);
        let plain = WeightedMap::new(ground.clone().with_area(area).build().unwrap(), &costs()).unwrap();
        worn = plain.with_landmarks_of(&worn);
        assert!(worn.has_landmarks() && worn.needs_landmarks());
        for _ in 0..30 {
            let [from, to] = [(); 2].map(|()| plain.random_point(rng.u64(..)).unwrap());
            let found = [0, 1].map(|i| {
                let cost = cost_of(&search.route([&plain, &worn][i], &RouteRequest::new(from, to)));
                work[i] += search.work();
                cost
            });
            assert!(found[0] == found[1] || (found[0] - found[1]).abs() < 1e-7 * found[0], "{found:?}");
        }
    }
    assert!(work[1] < work[0], "{work:?}");
}
