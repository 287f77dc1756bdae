//! A layer's tile ids, in each of Tiled's encodings.

use std::borrow::Cow;
use std::fmt;
use std::io::Read;

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use flate2::read::{GzDecoder, ZlibDecoder};
use ruzstd::decoding::StreamingDecoder;
use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::schema::Layer;
use crate::formats::error::{Result, malformed};
use crate::formats::limits;

pub(super) enum Data {
    Ids(Vec<u32>),
    Encoded(String),
}

impl Data {
    /// The ids of a block of `layer`, row by row.
    pub fn decode(&self, layer: &Layer, width: u32, height: u32) -> Result<Cow<'_, [u32]>> {
        limits::check_grid(width.into(), height.into())?;
        let count = width as usize * height as usize;
        let ids: Cow<_> = match (self, layer.encoding.as_str()) {
            (Self::Ids(ids), _) => ids.into(),
            (Self::Encoded(text), "csv") => from_csv(text)?.into(),
            (Self::Encoded(text), "base64") => from_base64(text, &layer.compression, count)?.into(),
            (_, other) => return Err(malformed(format!("its encoding is \"{other}\", not csv or base64"))),
        };
        if ids.len() == count {
            return Ok(ids);
        }
        let found = if ids.len() > count { "more".into() } else { ids.len().to_string() };
        Err(malformed(format!("{width} by {height} is {count} tiles, but its data has {found}")))
    }
}

fn from_csv(text: &str) -> Result<Vec<u32>> {
    let words = text.split(|letter: char| letter == ',' || letter.is_whitespace());
    let id = |word: &str| word.parse().map_err(|_| malformed(format!("\"{word:.60}\" is not a tile id")));
    words.filter(|word| !word.is_empty()).map(id).collect()
}

/// Decodes and decompresses tile ids. It stops after `count + 1` ids, which is enough to detect too much data
/// without decompressing all of it.
fn from_base64(text: &str, compression: &str, count: usize) -> Result<Vec<u32>> {
    let digits: Vec<u8> = text.bytes().filter(|&byte| !byte.is_ascii_whitespace() && byte != b'=').collect();
    let packed = BASE64_STANDARD_NO_PAD.decode(digits);
    let packed = &packed.map_err(|error| malformed(format!("its data is not base64: {error}")))?[..];
    let damaged = |cause: &dyn fmt::Display| malformed(format!("its {compression} data is damaged: {cause}"));
    let unpacker: Box<dyn Read> = match compression {
        "" => Box::new(packed),
        "zlib" => Box::new(ZlibDecoder::new(packed)),
        "gzip" => Box::new(GzDecoder::new(packed)),
        "zstd" => Box::new(StreamingDecoder::new(packed).map_err(|error| damaged(&error))?),
        other => return Err(malformed(format!("its compression is \"{other}\", not zlib, gzip or zstd"))),
    };
    let mut bytes = Vec::new();
    unpacker.take(4 * (count as u64 + 1)).read_to_end(&mut bytes).map_err(|error| damaged(&error))?;
    Ok(bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect())
}

/// Implemented by hand, because an untagged enum would first buffer each id at eight times its size.
impl<'de> Deserialize<'de> for Data {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(DataVisitor)
    }
}

struct DataVisitor;

impl<'de> Visitor<'de> for DataVisitor {
    type Value = Data;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a list of tile ids, or their encoding as text")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Data, E> {
        Ok(Data::Encoded(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, ids: A) -> Result<Data, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(ids)).map(Data::Ids)
    }
}
