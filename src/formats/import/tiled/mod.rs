//! Tiled maps, in TMX or JSON: tile layers are ground, and objects are areas painted on it.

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
use self::naming::Terrains;
use self::objects::LoadedTemplate;
use self::schema::{Layer, Map, Template, Tileset};
use self::tileset::LoadedTileset;
use super::selection::Selection;
use super::{Import, ImportOptions, UNNAMED, extent, rectangle};
use crate::formats::error::{Result, malformed};
use crate::formats::terrain_file::{Document, Polygon};

struct Reader<'a> {
    options: &'a ImportOptions,
    selection: Selection<'a>,
    layout: Layout,
    terrains: Terrains<'a>,
    tilesets: Vec<LoadedTileset>,
    /// Templates, by path.
    templates: BTreeMap<String, LoadedTemplate>,
    /// Ground that shows only where no other does.
    underlay: Vec<Polygon>,
    regions: Vec<Polygon>,
    areas: Vec<Polygon>,
}

/// A layer's settings, combined with those that it inherits from its parent groups.
#[derive(Default)]
struct Context<'a> {
    names: Vec<&'a str>,
    offset: DVec2,
    /// The terrain that the layer states, or else that of the nearest parent group that states one.
    stated: Option<usize>,
    /// The terrain of whatever in the layer has none of its own.
    terrain: usize,
}

pub(super) fn read(import: &mut Import) -> Result<Document> {
    let map: Map = xml::parse(import.bytes, "map")?;
    let options = import.options;
    let layout = Layout::new(&map)?;
    let mut terrains = Terrains::new(options);
    let tilesets = load_tilesets(map.tilesets, "", import, &mut terrains)?;
    let templates = load_templates(&map.layers, import, &mut terrains)?;
    let (selection, [underlay, regions, areas]) = (Selection::new(options), Default::default());
    let mut reader =
        Reader { options, selection, layout, terrains, tilesets, templates, underlay, regions, areas };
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
            .and_then(|external| LoadedTileset::new(tileset.firstgid, external, terrains))
            .map_err(|error| error.within(path)),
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
        let Template { object, tileset } =
            xml::parse(&bytes, "template").map_err(|error| error.within(&path))?;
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
        let stated = match layer.properties.get("cost") {
            Some(_) => self.terrains.stated(&[&layer.class, name], &[&layer.properties])?,
            None => self.terrains.stated(&[&layer.class], &[&layer.properties])?.or(outer.stated),
        };
        let context = Context {
            names: [&outer.names[..], &[&layer.name]].concat(),
            offset: outer.offset + DVec2::new(layer.offsetx, layer.offsety),
            stated,
            terrain: stated.unwrap_or_else(|| self.terrains.named(name)),
        };
        if self.selection.admits(&context.names) {
            self.add_tiles(layer, &context)?;
            for object in &layer.objects {
                self.add_object(object, &context)
                    .map_err(|error| error.within(format!("object {}", object.id)))?;
            }
        }
        self.add_layers(&layer.layers, &context)
    }

    /// Makes a polygon in map coordinates from rings in screen coordinates, and applies the layer's offset.
    fn polygon(
        &self,
        terrain: usize,
        rings: impl IntoIterator<Item = Vec<DVec2>>,
        context: &Context,
    ) -> Polygon {
        let place =
            |ring: Vec<DVec2>| ring.into_iter().map(|point| self.layout.to_map(point + context.offset));
        Polygon::new(self.terrains.name(terrain), rings.into_iter().map(place))
    }

    fn into_document(self) -> Result<Document> {
        let Self { mut underlay, regions, mut areas, layout, .. } = self;
        self.selection.finish("layer")?;
        underlay.extend(regions);
        let mut regions = underlay;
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
        let (regions, areas) = (Some(regions), Some(areas).filter(|areas| !areas.is_empty()));
        Ok(Document { costs: self.terrains.costs, regions, areas, ..Document::default() })
    }
}
