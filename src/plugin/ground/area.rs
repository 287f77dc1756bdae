//! Shapes painted on the ground.

use bevy::prelude::*;

use super::AreaShape;

/// Paints a terrain on whatever ground lies under a 2D shape. A blocked terrain makes it an obstacle.
///
/// The entity's transform places the shape. On XZ ground, the shape's y axis is the entity's -z axis. But if
/// the entity is rotated so that its XY plane lies on the ground, as for showing a 2D mesh there, the shape
/// lies in that plane.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_weighted_path::prelude::*;
/// fn spawn_puddle(mut commands: Commands) {
///     commands.spawn((TerrainArea::new("mud", Circle::new(3.0)), Transform::from_xyz(5.0, 0.0, 2.0)));
/// }
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
#[require(Transform)]
pub struct TerrainArea {
    terrain: String,
    pub(crate) shape: AreaShape,
    priority: i32,
    pub(crate) heights: [f32; 2],
}

impl TerrainArea {
    /// An area of `terrain`, shaped like one of Bevy's 2D primitives or an [`AreaShape`].
    pub fn new(terrain: impl Into<String>, shape: impl Into<AreaShape>) -> Self {
        let heights = [f32::NEG_INFINITY, f32::INFINITY];
        Self { terrain: terrain.into(), shape: shape.into(), priority: 0, heights }
    }

    /// Where areas overlap, the higher priority wins, and a tie takes the dearest. The default is 0.
    #[must_use]
    pub fn with_priority(self, priority: i32) -> Self {
        Self { priority, ..self }
    }

    /// Paints only the ground from `low` to `high` above the entity, in world units: a bridge, say, and not
    /// the road below. By default it paints at every height.
    #[must_use]
    pub fn with_height_range(self, low: f32, high: f32) -> Self {
        Self { heights: [low, high], ..self }
    }

    /// The name of the terrain that is painted.
    pub fn terrain(&self) -> &str {
        &self.terrain
    }

    /// The area's priority.
    pub fn priority(&self) -> i32 {
        self.priority
    }
}
