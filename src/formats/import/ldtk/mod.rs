//! LDtk projects: each level is ground, with its IntGrid layers on top, placed as `bevy_ecs_ldtk` spawns them.

mod schema;
mod solids;

use std::collections::BTreeMap;

use glam::{DVec2, I64Vec2};

use self::schema::{Definitions, Layer, LayerKind, Level, Project, World, WorldLayout};
use self::solids::Solids;
use super::raster::{Patch, Raster};
use super::selection::{Selection, not_found};
use super::walls::{is_wall_name, warn_of_mismatch};
use super::{Import, UNNAMED, rectangle};
use crate::formats::error::{Result, malformed};
use crate::formats::limits;
use crate::formats::point::Point;
use crate::formats::terrain_file::{Document, Mesh, Polygon, parse_json};
use crate::subdivision::CostTable;

/// The height between one world depth and the next.
const STOREY: f64 = 100.0;

pub(super) fn read(import: &mut Import) -> Result<Document> {
    let options = import.options;
    let Project { defs, mut worlds, world_layout, levels } = parse_json(import.bytes)?;
    if worlds.is_empty() {
        worlds.push(World { identifier: String::new(), world_layout, levels });
    }
    let mut levels = choose_levels(worlds, options.level.as_deref())?;
    let is_named = |(level, _): &(Level, DVec2)| options.level.as_ref() == Some(&level.identifier);
    if let Some(depth) = options.depth.filter(|_| !levels.iter().any(is_named)) {
        let mut depths: Vec<_> = levels.iter().map(|(level, _)| level.world_depth).collect();
        levels.retain(|(level, _)| level.world_depth == depth);
        if levels.is_empty() {
            depths.sort_unstable();
            depths.dedup();
            return Err(not_found("level at depth", &depth.to_string(), depths.iter().map(i32::to_string)));
        }
    }
    load_separate_files(&mut levels, import)?;

    let mut selection = Selection::new(options);
    let mut floors = BTreeMap::<i32, Vec<Polygon>>::new();
    let (mut solids, mut costs) = (Solids::new(&defs), CostTable::new());
    for (level, origin) in &levels {
        let bounds = [*origin, origin + DVec2::new(level.px_wid.into(), level.px_hei.into())];
        let regions = floors.entry(level.world_depth).or_default();
        regions.push(Polygon::new(
            options.background.as_deref().unwrap_or(UNNAMED),
            [rectangle(bounds[0], bounds[1])],
        ));
        let layers = level.layer_instances.iter().flatten().rev();
        let mut walls = Vec::new();
        for layer in layers.filter(|layer| selection.admits(&[&layer.identifier])) {
            walls.extend(solids.in_layer(layer, bounds));
            if layer.kind != LayerKind::IntGrid {
                continue;
            }
            let place = format!("level \"{}\", layer \"{}\"", level.identifier, layer.identifier);
            for patch in trace(layer).map_err(|error| error.within(place))? {
                let name = value_name(patch.terrain, layer, &defs);
                let is_wall = is_wall_name(name.unwrap_or(&layer.identifier));
                let name =
                    name.map_or_else(|| format!("{} {}", layer.identifier, patch.terrain), String::from);
                let polygon = polygon(&patch, &name, layer, bounds);
                if is_wall && options.walls { &mut walls } else { &mut *regions }.push(polygon);
            }
        }
        if options.walls {
            walls.iter().for_each(|wall| costs.set(&wall.terrain, None));
            regions.extend(walls);
        }
    }
    selection.finish("layer")?;
    if costs.iter().next().is_none() {
        warn_of_mismatch(options.walls, solids.first_mark.as_deref(), import.warnings);
    }
    if floors.len() > 1 {
        return Ok(Document { costs, ..stack(floors)? });
    }
    let regions =
        floors.into_values().next().ok_or_else(|| malformed("there is no ground: it has no levels"))?;
    Ok(Document { costs, regions: Some(regions), ..Document::default() })
}

/// The levels to read, each with the place of its bottom left corner.
fn choose_levels(mut worlds: Vec<World>, name: Option<&str>) -> Result<Vec<(Level, DVec2)>> {
    if let Some(world) = worlds.iter().position(|world| name.is_none_or(|name| world.identifier == name)) {
        return Ok(lay_out(worlds.swap_remove(world)));
    }
    let name = name.unwrap_or_default();
    let mut known: Vec<_> = worlds.iter().map(|world| world.identifier.clone()).collect();
    for level in worlds.into_iter().flat_map(|world| world.levels) {
        if level.identifier == name {
            return Ok(vec![(level, DVec2::ZERO)]);
        }
        known.push(level.identifier);
    }
    Err(not_found("level", name, known))
}

/// Gives each level the position of its bottom left corner. In a linear layout, levels have no stored
/// position, so they are placed end to end.
fn lay_out(world: World) -> Vec<(Level, DVec2)> {
    let heading = match world.world_layout {
        Some(WorldLayout::LinearHorizontal) => Some(DVec2::X),
        Some(WorldLayout::LinearVertical) => Some(DVec2::Y),
        _ => None,
    };
    let mut next = DVec2::ZERO;
    let place = |level: Level| {
        let size = DVec2::new(level.px_wid.into(), level.px_hei.into());
        let top_left =
            if heading.is_some() { next } else { DVec2::new(level.world_x.into(), level.world_y.into()) };
        next += size * heading.unwrap_or_default();
        (level, DVec2::new(top_left.x, -top_left.y - size.y))
    };
    world.levels.into_iter().map(place).collect()
}

fn load_separate_files(levels: &mut [(Level, DVec2)], import: &mut Import) -> Result<()> {
    let separate = levels.iter_mut().map(|(level, _)| level).filter(|level| level.layer_instances.is_none());
    let (paths, levels): (Vec<_>, Vec<_>) =
        separate.filter_map(|level| Some((level.external_rel_path.take()?, level))).unzip();
    for ((bytes, path), level) in import.fetch_all(&paths)?.iter().zip(&paths).zip(levels) {
        level.layer_instances = parse_json::<Level>(bytes)
            .map_err(|error| error.in_referred_file(path, "an LDtk level"))?
            .layer_instances;
    }
    Ok(())
}

/// The layer's patches, with rows counted from the bottom. Each one's terrain is its IntGrid value.
fn trace(layer: &Layer) -> Result<Vec<Patch>> {
    let &Layer { columns, rows, .. } = layer;
    limits::check_grid(columns.into(), rows.into())?;
    let Some(values) = &layer.int_grid_csv else {
        return Err(malformed("it has no \"intGridCsv\"; save the project with LDtk 0.8 or later"));
    };
    if values.len() != columns as usize * rows as usize {
        return Err(malformed(format!("it is {columns} by {rows}, but has {} values", values.len())));
    }
    let mut raster = Raster::default();
    for (row, y) in values.chunks(columns.max(1) as usize).rev().zip(0..) {
        for (&value, x) in row.iter().zip(0..).filter(|&(&value, _)| value != 0) {
            raster.fill(I64Vec2::new(x, y), 1, value as usize)?;
        }
    }
    raster.into_patches()
}

/// The name of an IntGrid value, if it has one.
fn value_name<'a>(number: usize, layer: &Layer, definitions: &'a Definitions) -> Option<&'a str> {
    let definition = definitions.layers.iter().filter(|definition| definition.uid == layer.layer_def_uid);
    (definition.flat_map(|definition| definition.int_grid_values.iter().zip(1..)))
        .find(|(value, place)| value.value.unwrap_or(*place) == number)
        .and_then(|(value, _)| value.identifier.as_deref())
}

/// Converts a patch to a polygon in world coordinates. Cells that overhang their level are clipped, so that
/// they do not cover part of the next level.
fn polygon(patch: &Patch, name: &str, layer: &Layer, [low, high]: [DVec2; 2]) -> Polygon {
    let origin = low + DVec2::new(layer.offset_x.into(), -f64::from(layer.offset_y));
    let place = |corner: &I64Vec2| (origin + corner.as_dvec2() * f64::from(layer.cell_size)).clamp(low, high);
    Polygon::new(name, patch.rings.iter().map(|ring| ring.iter().map(place)))
}

/// Stacks the floors of several world depths into one mesh. Regions cannot do this, as they lie in one plane.
fn stack(floors: BTreeMap<i32, Vec<Polygon>>) -> Result<Document> {
    let mut mesh = Mesh::default();
    for (depth, regions) in floors {
        let floor = Document { regions: Some(regions), ..Document::default() };
        let geometry =
            floor.ground().build().map_err(|error| malformed(format!("depth {depth}: {error}")))?;
        let first = mesh.vertices.len();
        let lifted = geometry.positions.iter().map(|position| position.with_z(STOREY * f64::from(depth)));
        mesh.vertices.extend(lifted.map(Point::from));
        for (corners, face) in geometry.corners.iter().zip(geometry.faces()) {
            let corners = corners.map(|corner| (first + corner.index()) as u32);
            face.terrains().for_each(|terrain| mesh.add_triangle(corners, terrain));
        }
    }
    Ok(Document { mesh: Some(mesh), ..Document::default() })
}
