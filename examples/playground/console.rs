//! In a browser, logs arrivals and the time that each update of the map takes. `scripts/check-web` reads them.

use std::time::Duration;

use bevy::platform::time::Instant;
use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

/// The update that is under way. A browser has no threads for it, so it is spread over frames.
#[derive(Resource, Default)]
struct MapUpdate {
    frame_began: Option<Instant>,
    frames: Vec<Duration>,
}

pub fn plugin(app: &mut App) {
    let maps = WeightedPathSystems::UpdateMaps;
    let systems = (begin_frame.before(maps), end_frame.after(maps).before(WeightedPathSystems::FindPaths));
    app.init_resource::<MapUpdate>()
        .add_systems(Update, systems)
        .add_observer(|arrival: On<PathArrived>| info!("{} arrived", arrival.entity))
        .add_observer(|failure: On<PathFailed>| error!("{} failed: {:?}", failure.entity, failure.status));
}

fn begin_frame(mut update: ResMut<MapUpdate>) {
    update.frame_began = Some(Instant::now());
}

fn end_frame(mut update: ResMut<MapUpdate>, maps: Res<Subdivisions>) {
    let is_up_to_date = maps.is_up_to_date(MapLabel::DEFAULT);
    if is_up_to_date && update.frames.is_empty() {
        return;
    }
    let time = update.frame_began.map(|began| began.elapsed());
    update.frames.extend(time);
    if is_up_to_date {
        let times = std::mem::take(&mut update.frames);
        let times = Vec::from_iter(times.iter().map(|time| format!("{:.1}", 1e3 * time.as_secs_f64())));
        info!("the map was updated in frames of [{}] ms", times.join(", "));
    }
}
