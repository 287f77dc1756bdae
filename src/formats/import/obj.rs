//! Wavefront OBJ. Only the names of materials matter, so no `.mtl` file is needed.

use std::borrow::Cow;

use earcut::Earcut;
use glam::DVec3;

use super::selection::Selection;
use super::{Import, ImportOptions, UNNAMED, level_geometry, lines};
use crate::formats::error::{Result, malformed};
use crate::formats::terrain_file::{Document, Mesh};
use crate::formats::{TerrainFileError, limits, text};

pub(super) fn read(import: &Import) -> Result<Document> {
    let text = decode(import.bytes)?;
    let mut reader = Reader {
        options: import.options,
        selection: Selection::new(import.options),
        mesh: Mesh::default(),
        object: String::new(),
        group: String::new(),
        material: String::new(),
        is_admitted: None,
    };
    // A face may come before its vertices.
    for_each_statement(&text, |keyword, rest| if keyword == "v" { reader.add_vertex(rest) } else { Ok(()) })?;
    let mut vertices_so_far = 0;
    for_each_statement(&text, |keyword, rest| {
        match keyword {
            "v" => vertices_so_far += 1,
            "f" => reader.add_face(rest, vertices_so_far)?,
            "o" => (reader.object, reader.group, reader.is_admitted) = (rest.into(), String::new(), None),
            "g" => (reader.group, reader.is_admitted) = (name_or_nothing(rest), None),
            "usemtl" => reader.material = name_or_nothing(rest),
            _ => {}
        }
        Ok(())
    })?;
    reader.selection.finish("object")?;
    level_geometry(reader.mesh, import.options)
}

/// Decodes the text, and falls back to Latin-1. OBJ specifies no encoding, and exporters use the system's
/// own. Latin-1 accepts any bytes, and keeps different names different.
fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    match text::decode(bytes) {
        Err(_) if !bytes.contains(&0) => Ok(bytes.iter().copied().map(char::from).collect()),
        outcome => outcome.map_err(TerrainFileError::Encoding),
    }
}

/// Returns `name`, or an empty string if it is a placeholder that exporters write for no name.
fn name_or_nothing(name: &str) -> String {
    if matches!(name, "(null)" | "None" | "default") { String::new() } else { name.into() }
}

fn for_each_statement(text: &str, mut act: impl FnMut(&str, &str) -> Result<()>) -> Result<()> {
    let mut begun = String::new();
    // The extra empty line finishes the last statement if the file ends with a `\` continuation.
    for (line, number) in
        lines(text).chain([""]).map(str::trim).zip(1..).filter(|(line, _)| !line.starts_with('#'))
    {
        begun.push_str(line.trim_end_matches('\\'));
        if line.ends_with('\\') {
            begun.push(' ');
            continue;
        }
        let (keyword, rest) = begun.split_once(char::is_whitespace).unwrap_or((&begun, ""));
        act(keyword, rest.trim()).map_err(|error| error.within(format!("line {number}")))?;
        begun.clear();
    }
    Ok(())
}

/// The words before any comment.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split('#').next().unwrap_or_default().split_whitespace()
}

struct Reader<'a> {
    options: &'a ImportOptions,
    selection: Selection<'a>,
    mesh: Mesh,
    object: String,
    group: String,
    material: String,
    /// Whether the current object and groups are wanted, once a face has asked.
    is_admitted: Option<bool>,
}

impl Reader<'_> {
    fn add_vertex(&mut self, coordinates: &str) -> Result<()> {
        limits::VERTICES.check(self.mesh.vertices.len() as u64 + 1)?;
        let mut words = words(coordinates);
        let mut next = || {
            let word = words.next().ok_or_else(|| malformed("a vertex needs 3 coordinates"))?;
            let number = word.parse().ok().filter(|number: &f64| number.is_finite());
            number.ok_or_else(|| malformed(format!("\"{word}\" is not a finite number")))
        };
        self.mesh.vertices.push(DVec3::new(next()?, next()?, next()?).into());
        Ok(())
    }

    fn add_face(&mut self, corners: &str, vertices_so_far: i64) -> Result<()> {
        // A `g` line lists several groups, but some exporters write one name with spaces in it. Both count.
        let names = [self.object.as_str(), &self.group].into_iter().chain(words(&self.group));
        if !*self.is_admitted.get_or_insert_with(|| self.selection.admits(&Vec::from_iter(names))) {
            return Ok(());
        }
        let count = self.mesh.vertices.len();
        let vertex = |word: &str| match word.split('/').next().and_then(|number| number.parse::<i64>().ok()) {
            Some(number) if (1..=count as i64).contains(&number) => Ok(number as u32 - 1),
            Some(number) if (-vertices_so_far..0).contains(&number) => Ok((vertices_so_far + number) as u32),
            _ => Err(malformed(format!("a face uses vertex \"{word}\", but they run from 1 to {count}"))),
        };
        let corners = words(corners).map(vertex).collect::<Result<Vec<_>>>()?;
        limits::TRIANGLES.check((self.mesh.triangle_count() + corners.len().saturating_sub(2)) as u64)?;

        let mut names = [&self.material, &self.group, &self.object];
        if self.options.object_names {
            names.reverse();
        }
        let terrain = names.into_iter().find(|name| !name.is_empty()).map_or(UNNAMED, String::as_str);
        let points: Vec<DVec3> =
            corners.iter().map(|&corner| self.mesh.vertices[corner as usize].into()).collect();
        for triangle in triangulate(&points) {
            self.mesh.add_triangle(triangle.map(|corner| corners[corner]), terrain);
        }
        Ok(())
    }
}

/// A convex face becomes a fan, as renderers draw it. A concave one is cut within its outline.
fn triangulate(points: &[DVec3]) -> Vec<[usize; 3]> {
    let fan: Vec<_> = (2..points.len()).map(|corner| [0, corner - 1, corner]).collect();
    let normal_of = |&[a, b, c]: &[usize; 3]| (points[b] - points[a]).cross(points[c] - points[a]);
    let normal: DVec3 = fan.iter().map(normal_of).sum();
    let folds_back = fan.iter().any(|triangle| normal_of(triangle).dot(normal) < 0.0);
    let Some(normal) = normal.try_normalize().filter(|_| folds_back) else { return fan };

    let (across, along) = normal.any_orthonormal_pair();
    let flat = points.iter().map(|&point| [across, along].map(|axis| axis.dot(point - points[0])));
    let mut corners: Vec<usize> = Vec::new();
    Earcut::new().earcut(flat, &[], &mut corners);
    let wind_as_the_face = |&[a, b, c]: &[usize; 3]| {
        if normal_of(&[a, b, c]).dot(normal) < 0.0 { [a, c, b] } else { [a, b, c] }
    };
    corners.as_chunks().0.iter().map(wind_as_the_face).collect()
}
