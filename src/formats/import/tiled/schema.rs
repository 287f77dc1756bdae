//! The parts of Tiled's JSON that shape and name the ground. TMX is read into the same form.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

use super::data::Data;

#[derive(Deserialize)]
#[serde(expecting = "a Tiled map")]
pub(super) struct Map {
    pub orientation: Orientation,
    pub width: u32,
    pub height: u32,
    pub tilewidth: u32,
    pub tileheight: u32,
    #[serde(default)]
    pub hexsidelength: u32,
    #[serde(default)]
    pub staggeraxis: String,
    #[serde(default)]
    pub staggerindex: String,
    #[serde(default)]
    pub skewx: f64,
    #[serde(default)]
    pub skewy: f64,
    #[serde(default)]
    pub tilesets: Vec<Tileset>,
    #[serde(default)]
    pub layers: Vec<Layer>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Orientation {
    Orthogonal,
    Isometric,
    Staggered,
    Hexagonal,
    Oblique,
}

/// A layer of tiles, of objects or of other layers.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Layer {
    pub name: String,
    pub class: String,
    pub properties: Properties,
    pub offsetx: f64,
    pub offsety: f64,
    pub width: u32,
    pub height: u32,
    pub encoding: String,
    pub compression: String,
    pub data: Option<Data>,
    pub chunks: Vec<Chunk>,
    pub objects: Vec<Object>,
    pub layers: Vec<Layer>,
}

#[derive(Deserialize)]
pub(super) struct Chunk {
    pub x: i32,
    pub y: i32,
    pub width: u32,
    pub height: u32,
    pub data: Data,
}

/// An object of an object layer. A field that is `None` may be supplied by the object's template.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Object {
    pub id: u64,
    pub template: Option<String>,
    /// Tiled 1.9 calls it `class`, and every other version `type`.
    pub class: String,
    pub r#type: String,
    pub properties: Properties,
    pub x: f64,
    pub y: f64,
    pub width: Option<f64>,
    pub height: Option<f64>,
    pub rotation: Option<f64>,
    pub gid: Option<u32>,
    pub ellipse: bool,
    pub capsule: bool,
    pub point: bool,
    pub text: Option<Value>,
    pub polygon: Option<Vec<Offset>>,
    pub polyline: Option<Vec<Offset>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a Tiled template")]
pub(super) struct Template {
    pub object: Object,
    pub tileset: Option<Tileset>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default)]
pub(super) struct Offset {
    pub x: f64,
    pub y: f64,
}

#[derive(Default, Deserialize)]
#[serde(default, expecting = "a Tiled tileset")]
pub(super) struct Tileset {
    pub firstgid: u32,
    pub source: Option<String>,
    pub tilewidth: f64,
    pub tileheight: f64,
    pub tileoffset: Offset,
    pub objectalignment: String,
    /// `grid` if tile layers draw the tiles at the size of the map's cells.
    pub tilerendersize: String,
    pub fillmode: String,
    pub grid: Option<Grid>,
    pub properties: Properties,
    pub tiles: Option<Tiles>,
    pub wangsets: Vec<WangSet>,
    /// The terrain types, which Wang sets replaced in Tiled 1.5.
    pub terrains: Vec<WangColour>,
    /// Each tile's properties by its id, as written before Tiled 1.2.
    pub tileproperties: BTreeMap<String, Properties>,
}

/// The grid that a tileset's collision shapes are drawn on.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Grid {
    pub orientation: String,
    pub width: f64,
    pub height: f64,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a tileset's \"tiles\" are not as Tiled writes them")]
pub(super) enum Tiles {
    List(Vec<Tile>),
    /// Before Tiled 1.2.
    ById(BTreeMap<String, Tile>),
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Tile {
    pub id: u32,
    pub class: String,
    pub r#type: String,
    pub properties: Properties,
    /// The collision shapes.
    pub objectgroup: Option<Layer>,
    /// The size of the tile's own image, in a collection of images.
    pub imagewidth: Option<f64>,
    pub imageheight: Option<f64>,
    /// The size of the part of that image that the tile shows.
    pub width: Option<f64>,
    pub height: Option<f64>,
    /// Before Tiled 1.5: the terrains at the top left, top right, bottom left and bottom right, or -1.
    pub terrain: Option<[i64; 4]>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct WangSet {
    pub name: String,
    /// The set's colours. Before Tiled 1.5, these are only the edge colours, and `cornercolors` has the rest.
    #[serde(alias = "edgecolors")]
    pub colors: Vec<WangColour>,
    pub cornercolors: Vec<WangColour>,
    pub wangtiles: Vec<WangTile>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct WangColour {
    pub name: String,
    pub properties: Properties,
}

#[derive(Deserialize)]
pub(super) struct WangTile {
    pub tileid: u32,
    /// The colour of each edge and corner, clockwise from the top edge. Colours count from 1, and 0 is none.
    pub wangid: [usize; 8],
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "\"properties\" are not as Tiled writes them")]
pub(super) enum Properties {
    List(Vec<Property>),
    /// Before Tiled 1.2.
    ByName(BTreeMap<String, Value>),
}

#[derive(Deserialize)]
pub(super) struct Property {
    name: String,
    #[serde(default)]
    value: Value,
}

impl Default for Properties {
    fn default() -> Self {
        Self::List(Vec::new())
    }
}

impl Properties {
    /// A property's value in the first of `sets` that has it.
    pub fn first<'a>(sets: &[&'a Self], name: &str) -> Option<&'a Value> {
        sets.iter().find_map(|properties| properties.get(name))
    }

    /// A property's value. The name is matched without regard to case.
    pub fn get(&self, name: &str) -> Option<&Value> {
        let matching = |(key, value): (&String, _)| key.eq_ignore_ascii_case(name).then_some(value);
        match self {
            Self::List(list) => {
                list.iter().map(|property| (&property.name, &property.value)).find_map(matching)
            }
            Self::ByName(map) => map.iter().find_map(matching),
        }
    }
}
