//! Avian's colliders as ground and obstacles, in headless apps.

mod bodies;
mod choice;
#[allow(dead_code, reason = "it is shared with the crate's own tests")]
#[path = "../../../../tests/app/game.rs"]
mod game;
mod shapes_2d;
mod shapes_3d;

use std::sync::Arc;

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use game::Game;

impl Game {
    /// The map, once it has every change so far.
    fn settled_map(&mut self) -> Arc<Subdivision> {
        self.run(3);
        self.run_until(|game| game.maps().is_up_to_date(MapLabel::DEFAULT));
        self.map()
    }

    fn area_of(&mut self, terrain: &str) -> f32 {
        let map = self.settled_map();
        let faces = map.map().geometry().faces().filter(|face| face.terrains().any(|name| name == terrain));
        faces.map(|face| face.area()).sum::<f64>() as f32
    }

    fn is_blocked(&mut self, point: Vec3) -> bool {
        !self.settled_map().is_walkable(point)
    }
}

/// A circle of 32 sides has 0.7% less area than a true one.
#[track_caller]
fn assert_area(actual: f32, expected: f32, what: &str) {
    assert!((actual - expected).abs() <= 0.01 * expected, "{what}: {actual} is not {expected}");
}
