//! Tiled maps, in TMX or JSON: tile layers are ground, and objects are areas painted on it.

mod collision;
mod cover;
mod data;
mod layout;
mod naming;
mod objects;
mod schema;
mod tiles;
mod tileset;
mod xml;

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec2;

use self::layout::Layout;
use self::naming::{Cost, Source, Terrains, read_cost};
use self::objects::LoadedTemplate;
use self::schema::{Layer, Map, Template, Tileset};
use self::tileset::LoadedTileset;
use super::selection::Selection;
use super::walls::{SOLID, warn_of_mismatch};
use super::{Import, ImportOptions, UNNAMED, Warnings, extent, rectangle};
use crate::formats::error::{Result, malformed};
use crate::formats::limits;
use crate::formats::terrain_file::{Document, Polygon};

struct Reader<'a> {
    options: &'a ImportOptions,
    warnings: &'a Warnings,
    selection: Selection<'a>,
    layout: Layout,
    terrains: Terrains<'a>,
    tilesets: Vec<LoadedTileset>,
    /// Templates, by path.
    templates: BTreeMap<String, LoadedTemplate>,
    layer_names: Vec<String>,
    /// Ground that shows only where no other does.
    underlay: Vec<Shape>,
    /// Tiles and objects, in the order of their layers.
    shapes: Vec<Shape>,
    /// What is marked as solid. It lies over everything else, as a collider stops a body on any layer.
    walls: Vec<Shape>,
    wall_corners: u64,
    /// Where the first mark of a wall was met.
    first_mark: Option<String>,
}

/// A polygon in map coordinates, whose terrain has yet to get its final name.
#[derive(Clone)]
struct Shape {
    terrain: usize,
    layer: usize,
    is_object: bool,
    rings: Vec<Vec<DVec2>>,
}

/// A layer's settings, combined with those that it inherits from its parent groups.
#[derive(Default)]
struct Context<'a> {
    names: Vec<&'a str>,
    /// The layer's place in `layer_names`.
    layer: usize,
    offset: DVec2,
    /// The cost of whatever in the layer has none of its own.
    cost: Option<Cost>,
    is_solid: bool,
    /// The terrain that the layer states, or else that of the nearest parent group that states one.
    stated: Option<usize>,
    /// The terrain of whatever in the layer has none of its own.
    terrain: usize,
}

pub(super) fn read(import: &mut Import) -> Result<Document> {
    let map: Map = xml::parse(import.bytes, "map")?;
    let options = import.options;
    let layout = Layout::new(&map)?;
    let mut terrains = Terrains::new(import);
    let tilesets = load_tilesets(map.tilesets, "", import, &mut terrains)?;
    let templates = load_templates(&map.layers, import, &mut terrains)?;
    let mut reader = Reader {
        options,
        warnings: import.warnings,
        selection: Selection::new(options),
        layout,
        terrains,
        tilesets,
        templates,
        layer_names: Vec::new(),
        underlay: Vec::new(),
        shapes: Vec::new(),
        walls: Vec::new(),
        wall_corners: 0,
        first_mark: None,
    };
    reader.add_layers(&map.layers, &Context::default())?;
    reader.into_document()
}

/// Loads embedded and external tilesets. `folder` is the folder of the file that lists them, with its final
/// slash.
fn load_tilesets(
    listed: Vec<Tileset>,
    folder: &str,
    import: &mut Import,
    terrains: &mut Terrains,
) -> Result<Vec<LoadedTileset>> {
    // Tiled's built-in tiles for automapping have a source that is no file.
    let path = |tileset: &Tileset| {
        Some(format!("{folder}{}", tileset.source.as_ref().filter(|path| !path.starts_with(':'))?))
    };
    let mut files = import.fetch_all(listed.iter().filter_map(path))?.into_iter();
    let load = |tileset: Tileset| match path(&tileset).and_then(|path| Some((path, files.next()?))) {
        Some((path, bytes)) => xml::parse(&bytes, "tileset")
            .map_err(|error| error.in_referred_file(&path, "a Tiled tileset"))
            .and_then(|external| {
                LoadedTileset::new(tileset.firstgid, external, terrains).map_err(|error| error.within(&path))
            }),
        None => LoadedTileset::new(tileset.firstgid, tileset, terrains),
    };
    listed.into_iter().map(load).collect()
}

fn load_templates(
    layers: &[Layer],
    import: &mut Import,
    terrains: &mut Terrains,
) -> Result<BTreeMap<String, LoadedTemplate>> {
    let mut paths = BTreeSet::new();
    let mut pending = Vec::from_iter(layers);
    while let Some(layer) = pending.pop() {
        paths.extend(layer.objects.iter().filter_map(|object| object.template.clone()));
        pending.extend(&layer.layers);
    }
    let files = import.fetch_all(&paths)?;
    let load = |(path, bytes): (String, Vec<u8>)| {
        let Template { object, tileset } = xml::parse(&bytes, "template")
            .map_err(|error| error.in_referred_file(&path, "a Tiled template"))?;
        let folder = path.trim_end_matches(|letter| letter != '/');
        let tilesets = load_tilesets(Vec::from_iter(tileset), folder, import, terrains)?;
        Ok((path, LoadedTemplate { object, tilesets }))
    };
    paths.into_iter().zip(files).map(load).collect()
}

impl Reader<'_> {
    fn add_layers(&mut self, layers: &[Layer], outer: &Context) -> Result<()> {
        layers.iter().try_for_each(|layer| {
            self.add_layer(layer, outer).map_err(|error| error.within(format!("layer \"{}\"", layer.name)))
        })
    }

    /// Adds a layer and its children. Hidden layers are included, since collision is often drawn on one.
    fn add_layer(&mut self, layer: &Layer, outer: &Context) -> Result<()> {
        let name = if layer.name.is_empty() { UNNAMED } else { &layer.name };
        let sets = [&layer.properties];
        let own_cost = read_cost(&sets)?;
        let classes = [&*layer.class, if own_cost.is_some() { name } else { "" }];
        let cost = own_cost.or(outer.cost);
        let stated = self.terrains.stated(&classes, &sets, own_cost, Source::Placed).or(outer.stated);
        let stated = stated.map(|terrain| self.terrains.on_layer(terrain, cost));
        let context = Context {
            names: [&outer.names[..], &[&layer.name]].concat(),
            layer: self.layer_names.len(),
            offset: outer.offset + DVec2::new(layer.offsetx, layer.offsety),
            cost,
            is_solid: collision::is_marked(&sets).unwrap_or(outer.is_solid),
            stated,
            terrain: stated.unwrap_or_else(|| self.terrains.add(name, None, Source::Placed)),
        };
        self.layer_names.push(layer.name.clone());
        if self.selection.admits(&context.names) {
            self.add_tiles(layer, &context)?;
            for object in &layer.objects {
                self.add_object(object, &context)
                    .map_err(|error| error.within(format!("object {}", object.id)))?;
            }
        }
        self.add_layers(&layer.layers, &context)
    }

    /// Makes a shape from rings in screen coordinates, and applies the layer's offset.
    fn shape(&self, terrain: usize, rings: impl IntoIterator<Item = Vec<DVec2>>, context: &Context) -> Shape {
        let place = |ring: Vec<DVec2>| {
            ring.into_iter().map(|point| self.layout.to_map(point + context.offset)).collect()
        };
        Shape {
            terrain,
            layer: context.layer,
            is_object: false,
            rings: rings.into_iter().map(place).collect(),
        }
    }

    /// Notes that the layer marks a wall, and returns whether walls are to be added.
    fn wants_walls(&mut self, context: &Context) -> bool {
        self.first_mark.get_or_insert_with(|| format!("in layer \"{}\"", self.layer_names[context.layer]));
        self.options.walls
    }

    fn add_wall(&mut self, rings: Vec<Vec<DVec2>>, context: &Context) -> Result<()> {
        self.wall_corners += rings.iter().map(|ring| ring.len() as u64).sum::<u64>();
        limits::WALL_CORNERS.check(self.wall_corners)?;
        let terrain = self.terrains.add(SOLID, Some(Cost::Blocked), Source::Placed);
        self.walls.push(self.shape(terrain, rings, context));
        Ok(())
    }

    fn into_document(self) -> Result<Document> {
        let Self { underlay, mut shapes, walls, layout, terrains, warnings, .. } = self;
        self.selection.finish("layer")?;
        warn_of_mismatch(self.options.walls, self.first_mark.as_deref(), warnings);
        shapes.sort_by_key(|shape| shape.is_object);
        let shapes = cover::protect_walls(shapes, &terrains, &self.layer_names, warnings);
        let (names, costs) = terrains.finish(underlay.iter().chain(&shapes).map(|shape| shape.terrain));
        let polygons = |shapes: Vec<Shape>| {
            Vec::from_iter(shapes.into_iter().map(|shape| Polygon::new(&names[shape.terrain], shape.rings)))
        };
        let (objects, tiles) = underlay.into_iter().chain(shapes).partition(|shape| shape.is_object);
        let (mut regions, mut areas) = (polygons(tiles), polygons(objects));
        if let Some(terrain) = &self.options.background {
            let drawn = regions.iter().flat_map(Polygon::points).map(|point| point.xy);
            let [low, high] = extent(drawn.chain(layout.bounds.map(|corner| layout.to_map(corner))));
            regions.insert(0, Polygon::new(terrain, [rectangle(low, high)]));
        }
        if regions.is_empty() {
            // With no tiles to paint on, the objects are the ground.
            regions = std::mem::take(&mut areas);
        }
        if regions.is_empty() {
            return Err(malformed("there is no ground: the map has no tiles, and no objects with an area"));
        }
        areas.extend(polygons(walls));
        let (regions, areas) = (Some(regions), Some(areas).filter(|areas| !areas.is_empty()));
        Ok(Document { costs, regions, areas, ..Document::default() })
    }
}
