//! Draws maps, paths and fields with lines.

use bevy::ecs::system::SystemParam;
use bevy::math::DVec3;
use bevy::prelude::*;
use bevy_gizmos::config::{GizmoConfig, GizmoConfigGroup, GizmoConfigStore};
use bevy_gizmos::gizmos::Gizmos;
use bevy_gizmos::{AppGizmoBuilder, GizmoPlugin};

use super::map_space::MapSpace;
use super::maps::MapLink;
use super::paths::{Plan, SegmentFastPath};
use super::{GroundPlane, PathField, PathRange, Subdivision, Subdivisions};

const ARROWS_PER_FIELD: u64 = 600;
/// The length of a field's arrows, as a fraction of the map's diagonal.
const ARROW_LENGTH: f64 = 0.012;
/// The lines lie in the ground, and would flicker through it without this bias towards the camera.
const DEPTH_BIAS: f32 = -0.002;

/// Draws what [`WeightedPathGizmos`] asks for. It does nothing in an app without Bevy's gizmos.
#[derive(Clone, Debug, Default)]
pub struct WeightedPathGizmosPlugin;

/// What [`WeightedPathGizmosPlugin`] draws: a group in Bevy's [`GizmoConfigStore`].
///
/// A colour of `None` hides that layer. By default, paths and borders are drawn.
#[derive(Clone, Debug, Reflect)]
#[reflect(no_auto_register)]
#[type_path = "bevy_weighted_path"]
#[non_exhaustive]
pub struct WeightedPathGizmos {
    /// The part of each path that is still to be walked.
    pub paths: Option<Color>,
    /// The edges where walkable ground ends or its cost changes.
    pub borders: Option<Color>,
    /// The walkable triangles.
    pub faces: Option<Color>,
    /// Whether to draw the walkable triangles in a colour for each connected part.
    pub parts: bool,
    /// The links that paths can take. A link that needs an ability is drawn only while some agent has that
    /// ability.
    pub links: Option<Color>,
    /// Arrows along each [`PathField`], and the outline of each [`PathRange`].
    pub fields: Option<Color>,
    /// Draws only the map that this entity uses, which depends on its costs, radius and abilities.
    pub map_of_agent: Option<Entity>,
}

impl GizmoConfigGroup for WeightedPathGizmos {}

impl WeightedPathGizmos {
    pub(super) const PATHS: Color = Color::srgb(1.0, 0.85, 0.2);
    pub(super) const BORDERS: Color = Color::srgba(1.0, 1.0, 1.0, 0.5);
}

impl Default for WeightedPathGizmos {
    fn default() -> Self {
        Self {
            paths: Some(Self::PATHS),
            borders: Some(Self::BORDERS),
            faces: None,
            parts: false,
            links: None,
            fields: None,
            map_of_agent: None,
        }
    }
}

impl Plugin for WeightedPathGizmosPlugin {
    fn build(&self, _: &mut App) {}

    fn finish(&self, app: &mut App) {
        set_up(app, WeightedPathGizmos::default());
    }
}

/// Starts drawing, with `style` unless the game has given its own.
pub(super) fn set_up(app: &mut App, style: WeightedPathGizmos) {
    if !app.is_plugin_added::<GizmoPlugin>() {
        return;
    }
    if app.world().resource::<GizmoConfigStore>().get_config::<WeightedPathGizmos>().is_none() {
        app.insert_gizmo_config(style, GizmoConfig { depth_bias: DEPTH_BIAS, ..default() });
    }
    let is_enabled = |store: Res<GizmoConfigStore>| store.config::<WeightedPathGizmos>().0.enabled;
    let systems = (draw_maps, draw_surveys, draw_paths).chain();
    app.add_systems(PostUpdate, systems.run_if(resource_exists::<Subdivisions>).run_if(is_enabled));
}

/// Draws gizmos from points in the core's coordinates, converting them to world space.
#[derive(SystemParam)]
struct GizmoPen<'w, 's> {
    gizmos: Gizmos<'w, 's, WeightedPathGizmos>,
}

impl GizmoPen<'_, '_> {
    fn strip(&mut self, space: &MapSpace, points: impl IntoIterator<Item = DVec3>, colour: Color) {
        self.gizmos
            .linestrip(points.into_iter().map(|point| space.core_to_world(point, 0.0).as_vec3()), colour);
    }

    fn line(&mut self, space: &MapSpace, ends: [DVec3; 2], colour: Color) {
        let [from, to] = ends.map(|end| space.core_to_world(end, 0.0).as_vec3());
        self.gizmos.line(from, to, colour);
    }

    fn arrow(&mut self, space: &MapSpace, ends: [DVec3; 2], colour: Color) {
        let [from, to] = ends.map(|end| space.core_to_world(end, 0.0).as_vec3());
        self.gizmos.arrow(from, to, colour).with_tip_length(from.distance(to) / 4.0);
    }

    fn draw_map(&mut self, subdivision: &Subdivision) {
        let (style, map, space) = (self.gizmos.config_ext, subdivision.map(), subdivision.space());
        if style.parts || style.faces.is_some() {
            let plain = style.faces.filter(|_| !style.parts);
            for ([a, b, c], part) in map.walkable_faces() {
                // The first hue is red, which would look like a fault.
                let colour = plain.unwrap_or_else(|| Hsla::sequential_dispersed(part + 1).into());
                self.strip(space, [a, b, c, a], colour);
            }
        }
        if let Some(colour) = style.borders {
            map.borders().for_each(|border| self.line(space, border, colour));
        }
        self.draw_links(subdivision, |_| true);
    }

    fn draw_links(&mut self, subdivision: &Subdivision, is_shown: fn(&MapLink) -> bool) {
        let Some(colour) = self.gizmos.config_ext.links else { return };
        for MapLink { link, .. } in subdivision.usable_links_from(0).filter(|link| is_shown(link)) {
            let [Some(from), Some(to)] = link.ends().map(|end| subdivision.map().nearest(end)) else {
                continue;
            };
            self.arrow(subdivision.space(), [from, to], colour);
            if !link.is_one_way() {
                self.arrow(subdivision.space(), [to, from], colour);
            }
        }
    }
}

fn draw_maps(mut pen: GizmoPen, maps: Res<Subdivisions>) {
    if let Some(map) = pen.gizmos.config_ext.map_of_agent.and_then(|agent| maps.for_agent(agent)) {
        return pen.draw_map(map);
    }
    maps.iter().for_each(|(_, map)| pen.draw_map(map));
    // A link that needs an ability is only in the maps of the agents that have it.
    for map in maps.views.iter().filter_map(|view| view.map.as_ref()) {
        pen.draw_links(map, |link| link.required_ability.is_some());
    }
}

fn draw_surveys(mut pen: GizmoPen, fields: Query<&PathField>, ranges: Query<&PathRange>) {
    let Some(colour) = pen.gizmos.config_ext.fields else { return };
    for PathField { field, map, .. } in &fields {
        let length = ARROW_LENGTH * field.map().diagonal();
        for point in (0..ARROWS_PER_FIELD).filter_map(|seed| field.map().random_point(seed)) {
            if let Ok(direction) = field.direction(point) {
                pen.arrow(map.space(), [point, point + direction * length], colour);
            }
        }
    }
    for ring in ranges.iter().flat_map(PathRange::polygons).flatten() {
        pen.gizmos.lineloop(ring, colour);
    }
}

fn draw_paths(
    mut pen: GizmoPen,
    plans: Query<(&Plan, Option<&SegmentFastPath>)>,
    maps: Res<Subdivisions>,
    plane: Res<GroundPlane>,
) {
    let Some(colour) = pen.gizmos.config_ext.paths else { return };
    for (plan, fast_path) in &plans {
        let Some(walk) = plan.walk() else { continue };
        let left_at = walk.cursor.position;
        let position = fast_path.map_or(left_at, |fast_path| fast_path.cursor(left_at, walk.leg().to));
        let space = maps.space_of(plan.kind(), *plane);
        pen.strip(&space, std::iter::once(position).chain(walk.remaining().skip(1)), colour);
    }
}
