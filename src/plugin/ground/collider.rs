//! Physics colliders as ground and as areas.

use bevy::prelude::*;

/// Adds this entity's Avian `Collider`, and those of its descendants, to the map. It needs no mesh.
///
/// A collider takes the nearest `TerrainCollider` above it whose [layers](Self::with_layers) it is in, or else a
/// rule from [`TerrainColliders`]. Sensors and disabled colliders are left out. So are the colliders of agents, and
/// those under a [`Terrain::none`](super::Terrain::none).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_weighted_path::prelude::*;
/// fn mark(commands: &mut Commands, level: Entity, barrel: Entity) {
///     commands.entity(level).insert(TerrainCollider::ground("stone"));
///     commands.entity(barrel).insert(TerrainCollider::area("wall"));
/// }
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
#[require(Transform)]
pub struct TerrainCollider {
    pub(crate) terrain: String,
    pub(crate) is_ground: bool,
    pub(crate) priority: i32,
    pub(crate) layers: Option<u32>,
}

impl TerrainCollider {
    /// The collider's faces are level geometry, as a [`Terrain`](super::Terrain)'s mesh is: floors to walk on, and
    /// walls. Use it for what seldom moves, since a move rebuilds the ground.
    pub fn ground(terrain: impl Into<String>) -> Self {
        Self { is_ground: true, ..Self::area(terrain) }
    }

    /// The collider's outline from above is painted on the ground, as a [`TerrainArea`](super::TerrainArea) is, and
    /// follows its body. A blocked terrain makes it an obstacle.
    ///
    /// It paints only ground that it touches, or that is within the [headroom](crate::LevelRules::with_headroom)
    /// below it.
    pub fn area(terrain: impl Into<String>) -> Self {
        Self { terrain: terrain.into(), is_ground: false, priority: 0, layers: None }
    }

    /// Where ground overlaps ground, or an area an area, the higher priority wins. The default is 0.
    #[must_use]
    pub fn with_priority(self, priority: i32) -> Self {
        Self { priority, ..self }
    }

    /// Takes only colliders that are members of one of these collision layers, as in `Layer::Wall.to_bits()`.
    #[must_use]
    pub fn with_layers(self, mask: u32) -> Self {
        Self { layers: Some(mask), ..self }
    }

    pub(crate) fn takes(&self, memberships: u32) -> bool {
        self.layers.is_none_or(|layers| layers & memberships != 0)
    }
}

/// Rules for the colliders that no [`TerrainCollider`] covers. The first whose layers match applies.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_weighted_path::prelude::*;
/// const LEVEL: u32 = 0b010;
/// const PROPS: u32 = 0b100;
///
/// App::new().insert_resource(
///     TerrainColliders::new()
///         .with(TerrainCollider::ground("stone").with_layers(LEVEL))
///         .with(TerrainCollider::area("wall").with_layers(PROPS)),
/// );
/// ```
#[derive(Resource, Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(Resource, Clone, Debug, Default, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
pub struct TerrainColliders {
    pub(crate) rules: Vec<TerrainCollider>,
}

impl TerrainColliders {
    /// No rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a rule after the others.
    #[must_use]
    pub fn with(mut self, rule: TerrainCollider) -> Self {
        self.rules.push(rule);
        self
    }
}
