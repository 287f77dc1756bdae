//! The files, costs and points that commands are given.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use serde::de::DeserializeOwned;

use crate::point::Point;
use crate::text;

/// Returns a function that puts `path` in front of an error's message.
pub fn error_in<E: Display>(path: &Path) -> impl Fn(E) -> String {
    move |error| format!("{}: {error}", path.display())
}

pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other(format!("too large: the limit is {} bytes", text::MOST_BYTES));
    let file = File::open(path)?;
    if file.metadata()?.len() > text::MOST_BYTES {
        return Err(too_large());
    }
    // A pipe reports no length, so the limit is also enforced while reading.
    let mut bytes = Vec::new();
    let length = file.take(text::MOST_BYTES + 1).read_to_end(&mut bytes)?;
    if length as u64 > text::MOST_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// Reads a file that a map names. A pipe or a device might never end, so it must be a regular file.
pub fn read_referred(path: &Path) -> io::Result<Vec<u8>> {
    match fs::metadata(path)? {
        found if !found.is_file() => Err(io::Error::other("it is not a regular file")),
        // The kernel's own files pass for regular ones, but have no length, and reading some of them blocks.
        found if found.len() == 0 => Ok(Vec::new()),
        _ => read(path),
    }
}

/// Reads a JSON file. `hint` describes the expected contents, and is added to a parse error.
pub fn read_json<T: DeserializeOwned>(path: &Path, hint: &str) -> Result<T, String> {
    let bytes = read(path).map_err(error_in(path))?;
    let text = text::decode_json(&bytes).map_err(error_in(path))?;
    serde_json::from_str(&text).map_err(|error| error_in(path)(format!("{error}; {hint}")))
}

pub fn read_points(path: &Path) -> Result<Vec<Point>, String> {
    read_json(path, "points look like [[0, 0], [5, 2]]")
}

pub fn parse_cost(text: &str) -> Result<(String, Option<f64>), String> {
    let (name, cost) = text.rsplit_once('=').ok_or("write NAME=6 or NAME=blocked")?;
    let cost = match cost.trim().to_ascii_lowercase().as_str() {
        "blocked" | "null" => None,
        number => {
            Some(number.parse().map_err(|_| format!("\"{number}\" is neither a number nor \"blocked\""))?)
        }
    };
    Ok((name.into(), cost))
}

pub fn parse_finite(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("\"{text}\" is not a finite number"))
}

pub fn parse_not_negative(text: &str) -> Result<f64, String> {
    Some(parse_finite(text)?).filter(|&number| number >= 0.0).ok_or_else(|| "it must not be negative".into())
}

pub fn parse_point(text: &str) -> Result<Point, String> {
    let coordinates: Result<Vec<_>, _> = text.split(',').map(parse_finite).collect();
    coordinates.and_then(Point::try_from).map_err(|cause| format!("{cause}; write X,Y or X,Y,Z"))
}
