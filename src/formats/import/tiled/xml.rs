//! Tiled's XML files, rewritten as its JSON, so that one reader serves both.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::formats::error::{Result, malformed};
use crate::formats::terrain_file::parse_json;
use crate::formats::{TerrainFileError, text};

/// The limit on how deeply elements are nested. It matches the JSON parser's limit of 128, since each group
/// of layers takes two levels of JSON.
const DEEPEST_ELEMENT: usize = 64;
/// The attributes whose values are numbers in Tiled's JSON.
const NUMBERS: [&str; 16] = [
    "firstgid",
    "gid",
    "height",
    "hexsidelength",
    "id",
    "offsetx",
    "offsety",
    "rotation",
    "skewx",
    "skewy",
    "tileheight",
    "tileid",
    "tilewidth",
    "width",
    "x",
    "y",
];

/// What Windows-1252 has at the bytes 0x80 to 0x9F. Every other byte is the character of that number.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Reads XML whose outermost element is `root`, or JSON.
pub(super) fn parse<T: DeserializeOwned>(bytes: &[u8], root: &str) -> Result<T> {
    let text = decode(bytes)?;
    if !text.trim_start().starts_with('<') {
        return parse_json(bytes);
    }
    let mut reader = Reader::from_str(&text);
    let element = read_root(&mut reader).map_err(|error| {
        let read = text.bytes().take(reader.buffer_position() as usize);
        error.within(format!("line {}", 1 + read.filter(|&byte| byte == b'\n').count()))
    })?;
    if element.name != root {
        return Err(malformed(format!("it holds <{}>, where Tiled's <{root}> is needed", element.name)));
    }
    serde_json::from_value(element.fields.into()).map_err(malformed)
}

fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let declaration = bytes.split(|&byte| byte == b'>').next().unwrap_or_default();
    let declaration = String::from_utf8_lossy(declaration).to_lowercase();
    // Latin-1 has only control characters where the two differ, and editors write it as Windows-1252.
    let is_latin = ["iso-8859-1", "latin1", "windows-1252", "cp1252"]
        .iter()
        .any(|name| declaration.split(['"', '\'']).any(|word| word == *name));
    let letter = |&byte: &u8| match byte {
        0x80..=0x9F => WINDOWS_1252.chars().nth(usize::from(byte - 0x80)).unwrap_or_default(),
        _ => char::from(byte),
    };
    match text::decode(bytes) {
        Err(_) if is_latin => Ok(bytes.iter().map(letter).collect()),
        outcome => outcome.map_err(TerrainFileError::Encoding),
    }
}

fn read_root(reader: &mut Reader<&[u8]>) -> Result<Element> {
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<Element> = Vec::new();
    loop {
        let event = reader.read_event().map_err(malformed)?;
        let depth = open.len();
        match (event, open.last_mut()) {
            (Event::Start(_), _) if depth == DEEPEST_ELEMENT => {
                return Err(malformed(format!(
                    "elements are nested deeper than the limit of {DEEPEST_ELEMENT}"
                )));
            }
            (Event::Start(tag), _) => open.push(Element::new(&tag)?),
            (Event::Text(text), Some(element)) => element.text.push_str(&text),
            (Event::CData(text), Some(element)) => element.text.push_str(&text),
            (Event::End(_), _) => match (open.pop(), open.last_mut()) {
                (Some(child), Some(parent)) => parent.add_child(child),
                (Some(root), None) => return Ok(root),
                (None, _) => {}
            },
            (Event::Eof, _) => return Err(malformed("the file ends before its last element is closed")),
            _ => {}
        }
    }
}

struct Element {
    name: String,
    fields: Map<String, Value>,
    text: String,
}

impl Element {
    fn new(tag: &BytesStart) -> Result<Self> {
        let name = tag.local_name().as_ref().to_owned();
        let mut fields = Map::new();
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(malformed)?;
            let key = attribute.key.as_ref();
            let text = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
            let wrong = || malformed(format!("<{name}> has {key}=\"{text:.60}\", where numbers belong"));
            fields.insert(key.into(), attribute_value(key, &text).ok_or_else(wrong)?);
        }
        Ok(Self { name, fields, text: String::new() })
    }

    /// Adds a fully parsed child element to this one, under the key that Tiled's JSON uses for it.
    fn add_child(&mut self, Self { name, mut fields, text }: Self) {
        let key = match (self.name.as_str(), name.as_str()) {
            ("map" | "group", "layer" | "objectgroup" | "group") => "layers",
            ("map", "tileset") => "tilesets",
            ("objectgroup", "object") => "objects",
            ("tileset", "tile") => "tiles",
            ("wangsets", "wangset") => "wangsets",
            ("wangset", "wangcolor" | "wangedgecolor") => "colors",
            ("wangset", "wangcornercolor") => "cornercolors",
            ("wangset", "wangtile") => "wangtiles",
            ("terraintypes", "terrain") => "terrains",
            ("data" | "chunk", "tile") => return self.push("data", fields.remove("gid").unwrap_or(json!(0))),
            ("properties", "property") => {
                let is_flag = fields.get("type").is_some_and(|kind| kind == "bool");
                let value = fields.entry("value").or_insert(text.into());
                if is_flag {
                    *value = (*value == "true").into();
                }
                "properties"
            }
            ("data", "chunk") => {
                fields.entry("data").or_insert(text.into());
                "chunks"
            }
            ("layer", "data") => {
                if !text.trim().is_empty() && !fields.contains_key("chunks") {
                    fields.entry("data").or_insert(text.into());
                }
                return self.fields.append(&mut fields);
            }
            (_, "properties" | "wangsets" | "terraintypes") => return self.fields.append(&mut fields),
            ("object", "ellipse" | "capsule" | "point" | "text") => return self.set(name, true.into()),
            ("object", "polygon" | "polyline") => return self.set(name, fields.remove("points").into()),
            ("tile", "image") => {
                self.set("imagewidth".into(), fields.remove("width").into());
                return self.set("imageheight".into(), fields.remove("height").into());
            }
            ("template", "object" | "tileset")
            | ("tileset", "tileoffset" | "grid")
            | ("tile", "objectgroup") => {
                return self.set(name, fields.into());
            }
            _ => return,
        };
        self.push(key, fields.into());
    }

    fn set(&mut self, key: String, value: Value) {
        self.fields.insert(key, value);
    }

    fn push(&mut self, key: &str, value: Value) {
        if let Value::Array(list) = self.fields.entry(key).or_insert(json!([])) {
            list.push(value);
        }
    }
}

fn attribute_value(key: &str, text: &str) -> Option<Value> {
    let point = |pair: &str| {
        let (x, y) = pair.split_once(',')?;
        Some(json!({ "x": number(x)?, "y": number(y)? }))
    };
    match (key, text.strip_prefix("0x")) {
        ("points", _) => text.split_whitespace().map(point).collect(),
        // Before Tiled 1.5, each colour is a hexadecimal digit, and the lowest is first.
        ("wangid", Some(digits)) => {
            let packed = u32::from_str_radix(digits, 16).ok()?;
            Some((0..8).map(|digit| packed >> (4 * digit) & 0xF).collect())
        }
        ("wangid" | "terrain", _) => {
            text.split(',').map(|item| if item.is_empty() { Some(json!(-1)) } else { number(item) }).collect()
        }
        _ if NUMBERS.contains(&key) => number(text),
        _ => Some(text.into()),
    }
}

fn number(text: &str) -> Option<Value> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite())?;
    Some(if number == (number as i64) as f64 { json!(number as i64) } else { json!(number) })
}
