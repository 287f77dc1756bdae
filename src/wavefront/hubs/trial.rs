//! Finds out from small samples whether hubs would speed a map's searches up, and what preparing them would take.

use super::pace::Pace;
use super::pivots::{PivotId, Pivots};
use super::spread;
use crate::subdivision::{FaceId, FacePoint, Located, Location};
use crate::wavefront::links::SearchDirection;
use crate::wavefront::wave::{Map, Memory, Purpose, Wave};

const TRIAL_ROUTES: usize = 32;
const TRIAL_PIVOTS: usize = 64;
/// The trial routes stop after this much work for each face, which is a small share of the landmarks' work.
const ROUTE_WORK_PER_FACE: usize = 16;

/// Whether the direct waves from the two ends of a route are less work than a search of all of it. On smooth hills
/// they are not, because direct rays cross the whole map.
pub(super) async fn saves_work(map: Map<'_>, pace: &Pace) -> bool {
    let (faces, mut memory) = (map.view.faces.len(), Memory::default());
    let most_work = (ROUTE_WORK_PER_FACE * faces).max(map.limits().least_dense_work);
    let middle_of = |face: usize| {
        let point = FacePoint { face: FaceId::new(face), barycentric: [1.0 / 3.0; 3] };
        Located { location: Location::Face(point), position: map.view.position(point) }
    };
    let (mut wave, mut whole_work, mut direct_work) = (Wave { map, memory: &mut memory }, 0, 0);
    for route in 0..TRIAL_ROUTES {
        // Neighbours in the sequence are always the same distance apart, so the goal is taken from further on.
        let [start, goal] =
            [route, TRIAL_ROUTES + route * route].map(|index| middle_of(spread(index, faces)));
        wave.begin_route(start, &[(0, goal)], 0.0, f64::INFINITY);
        pace.finish(&mut wave, most_work).await;
        whole_work += wave.memory.work;
        let cutoff = wave.lower_bound();
        for (from, to, flow) in
            [(start, goal, SearchDirection::FromStart), (goal, start, SearchDirection::FromGoal)]
        {
            wave.clear(Purpose::Route { epsilon: 0.0 }, flow);
            wave.stop_at_pivots();
            wave.memory.cutoff = cutoff;
            wave.start_toward((0, from), &[(0, to)]);
            pace.finish(&mut wave, most_work).await;
            direct_work += wave.memory.work;
        }
        if whole_work + direct_work > most_work {
            break;
        }
    }
    direct_work < whole_work
}

/// Whether the direct waves from all the pivots are likely to take at most `most_work`.
pub(super) async fn is_affordable(map: Map<'_>, pivots: &Pivots, most_work: usize, pace: &Pace) -> bool {
    let (count, mut memory) = (TRIAL_PIVOTS.min(pivots.len()), Memory::default());
    let mut wave = Wave { map, memory: &mut memory };
    let mut left = (most_work / pivots.len().max(1)).saturating_mul(count);
    for index in 0..count {
        wave.begin_from_pivot(pivots.get(PivotId::new(spread(index, pivots.len()))));
        if !pace.finish(&mut wave, left.min(map.limits().first_check(map.view))).await {
            return false;
        }
        left = left.saturating_sub(wave.memory.work);
    }
    true
}
