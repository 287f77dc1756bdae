//! Asks a map one question in several ways, which must agree.

use bevy_weighted_path::{CostTable, DVec3, FieldRequest, Link, Route, RouteRequest, WeightedMap};

/// How far two costs may differ, as a share of either.
const AGREEMENT: f64 = 1e-6;
/// How well a point can be placed, as a share of the greatest coordinate. That much of the dearest terrain is noise.
const PLACEMENT: f64 = 1e-12;

/// Routes between the middles of two faces: there, back, and by a field. The map was made with `costs` and `links`.
pub fn check_map(map: &WeightedMap, costs: &CostTable, links: &[Link], faces: [usize; 2]) {
    let geometry = map.geometry();
    assert!(geometry.faces().all(|face| face.area() > 0.0 && face.area().is_finite()));
    let centres =
        Vec::from_iter(geometry.faces().map(|face| face.corners().into_iter().sum::<DVec3>() / 3.0));
    let [from, to] = faces.map(|face| centres[face % centres.len()]);

    let prices = Vec::from_iter(costs.iter().filter_map(|(_, cost)| cost));
    let corners = geometry.faces().flat_map(|face| face.corners());
    let reach = corners.map(|corner| corner.abs().max_element()).fold(0.0, f64::max);
    let noise = PLACEMENT * reach * prices.iter().copied().fold(0.0, f64::max);
    let agree = |a: Option<f64>, b: Option<f64>| match (a, b) {
        (Some(a), Some(b)) => (a - b).abs() <= AGREEMENT * a + noise,
        _ => a == b,
    };
    let cost_by_field = |from, to| map.field(&FieldRequest::to_goals([to])).and_then(|it| it.cost(from)).ok();
    let is_draped = geometry.level_report().is_some_and(|report| report.cell_size().is_some());
    let cost_between = |from, to| {
        let route = map.route(&RouteRequest::new(from, to)).ok()?;
        check_prices(&route, &prices, links);
        if is_draped {
            // The route follows the real surface, so only its bound is of the faces that were searched.
            let searched = cost_by_field(from, to).expect("a field reaches what a route does");
            assert!(
                agree(Some(route.lower_bound()), Some(searched.min(route.cost()))),
                "{searched}: {route:?}"
            );
            return Some(searched);
        }
        assert!(agree(Some(route.cost()), Some(route.lower_bound())), "it is not at its bound: {route:?}");
        Some(route.cost())
    };

    let (there, back) = (cost_between(from, to), cost_between(to, from));
    assert!(links.iter().any(Link::is_one_way) || agree(there, back), "{there:?} there, but {back:?} back");
    let by_field = cost_by_field(from, to);
    assert!(agree(there, by_field), "{there:?} by a search, but {by_field:?} by a field");
}

fn check_prices(route: &Route, prices: &[f64], links: &[Link]) {
    assert!(route.cost().is_finite() && route.points().iter().all(|point| point.is_finite()), "{route:?}");
    for (segment, price) in route.segment_costs().iter().enumerate() {
        match route.links().iter().find(|crossing| crossing.segment() == segment) {
            Some(crossing) => assert_eq!(crossing.cost(), links[crossing.link()].cost()),
            None => assert!(prices.contains(price), "no terrain costs {price}"),
        }
    }
}
