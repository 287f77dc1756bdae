//! The `*.terrain.json` file, which every other format is read into.

mod document;
mod junctions;
mod mesh;
mod shapes;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize, Serializer};

pub(super) use self::document::Document;
#[cfg(feature = "movingai")]
pub(super) use self::document::Grid;
pub(super) use self::mesh::{Mesh, Rules};
pub(super) use self::shapes::Polygon;
use super::error::{Result, malformed};
use super::{GeoProjection, TerrainFileError, limits, text};
use crate::query::Link;
use crate::subdivision::CostTable;
use crate::terrain::Ground;

/// How much of the text on each side of a syntax error is shown, in bytes.
const EXCERPT: usize = 24;

/// A `*.terrain.json` file: costs, one kind of ground, and any areas and links.
///
/// [`import`](Self::import) makes one from a file of any format, and serializing one as JSON writes it.
///
/// ```
/// use bevy_weighted_path::TerrainFile;
///
/// let file = TerrainFile::from_slice(br#"{
///     "version": 1,
///     "costs": { "grass": 1, "wall": null },
///     "grid": { "legend": { ".": "grass", "W": "wall" }, "rows": ["..W", "..."] }
/// }"#)?;
/// assert_eq!(file.costs().cost("grass"), Some(1.0));
/// assert_eq!(file.ground().build()?.faces().map(|face| face.area()).sum::<f64>(), 6.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "Document")]
pub struct TerrainFile {
    document: Document,
    /// The document's links, in the map's coordinates.
    links: Vec<Link>,
    pub(super) warnings: Vec<String>,
}

/// Files are equal if they hold the same terrain and costs, whatever their warnings.
impl PartialEq for TerrainFile {
    fn eq(&self, other: &Self) -> bool {
        self.document == other.document
    }
}

impl TerrainFile {
    /// Reads a terrain file's bytes, in UTF-8 or UTF-16. Comments and trailing commas are allowed.
    ///
    /// # Errors
    /// If the bytes do not follow the format. The ground is checked later, when it is built, and the costs
    /// are checked when a map is made.
    pub fn from_slice(bytes: &[u8]) -> Result<Self, TerrainFileError> {
        limits::BYTES.check(bytes.len() as u64)?;
        Document::read(bytes).and_then(Self::try_from).map_err(TerrainFileError::printable)
    }

    /// What [`import`](Self::import) found ambiguous or left out, as sentences for people. The command line
    /// prints them, and the Bevy loader logs them.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The file's costs.
    pub fn costs(&self) -> &CostTable {
        &self.document.costs
    }

    /// This file with other costs in place of its own.
    #[must_use]
    pub fn with_costs(mut self, costs: CostTable) -> Self {
        self.document.costs = costs;
        self
    }

    /// The file's ground, with its areas. A later shape has the higher priority.
    pub fn ground(&self) -> Ground {
        self.document.ground()
    }

    /// The file's [slope cost](crate::WeightedMap::with_slope_cost), if it gives one.
    pub fn slope_cost(&self) -> Option<f64> {
        self.document.slope_cost
    }

    #[cfg(feature = "bevy")]
    pub(crate) fn height_tolerance(&self) -> Option<f64> {
        self.document.height_tolerance
    }

    /// The file's links.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// If the file is in longitude and latitude, the projection that converts its ground and links to metres.
    pub fn projection(&self) -> Option<GeoProjection> {
        self.document.projection()
    }
}

impl TryFrom<Document> for TerrainFile {
    type Error = TerrainFileError;

    fn try_from(document: Document) -> Result<Self> {
        document.validate()?;
        Ok(Self { links: document.placed_links(), document, warnings: Vec::new() })
    }
}

impl Serialize for TerrainFile {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.document.serialize(serializer)
    }
}

/// Parses JSON in UTF-8 or UTF-16, and allows comments and trailing commas.
pub(super) fn parse_json<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let text = text::decode_json(bytes).map_err(TerrainFileError::Encoding)?;
    serde_json::from_str(&text).map_err(|error| {
        // serde gives only a line and a column. A generated file may be one long line, so quote the text too.
        let line = text.split('\n').nth(error.line().saturating_sub(1)).filter(|_| error.is_syntax());
        let Some(line) = line else { return malformed(error) };
        let [from, to] = [error.column().saturating_sub(EXCERPT), error.column() + EXCERPT];
        let excerpt = &line[line.floor_char_boundary(from)..line.floor_char_boundary(to)];
        malformed(format!("{error}, near `{}`", excerpt.trim().replace(char::is_control, " ")))
    })
}
