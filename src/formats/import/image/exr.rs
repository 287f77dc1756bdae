//! OpenEXR heightmaps.

use std::fmt::Display;
use std::io::Cursor;

use exr::image::{AnyChannel, FlatSamples};
use exr::meta::MetaData;
use exr::prelude::{ReadChannels, ReadLayers, read};
use glam::UVec2;

use super::elevations::Elevations;
use crate::formats::error::{Result, malformed};
use crate::formats::{TerrainFileError, limits};

/// The channels that heights are looked for in, before any others.
const USUAL_CHANNELS: [&str; 4] = ["Y", "R", "G", "B"];

pub(super) fn decode(bytes: &[u8]) -> Result<Elevations> {
    for header in MetaData::read_from_buffered(bytes, false).map_err(unreadable)?.headers {
        // Every channel is decoded, and four fit in the room that one image is allowed.
        let images = header.channels.list.len().div_ceil(4) as u64;
        limits::check_grid(header.layer_size.0 as u64, (header.layer_size.1 as u64).saturating_mul(images))?;
    }
    let reader = read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer();
    // Without `pedantic`, a missing block would be read as flat ground.
    let image = reader.all_attributes().non_parallel().pedantic().from_buffered(Cursor::new(bytes));
    let layer = image.map_err(unreadable)?.layer_data;

    let rank = |channel: &&AnyChannel<FlatSamples>| {
        let (name, first) = (channel.name.to_string(), channel.sample_data.values_as_f32().next());
        let name = name.rsplit('.').next().unwrap_or_default();
        let is_level = channel.sample_data.values_as_f32().all(|value| Some(value) == first);
        (name == "A", is_level, USUAL_CHANNELS.iter().position(|&usual| usual == name).unwrap_or(usize::MAX))
    };
    let channel =
        layer.channel_data.list.iter().min_by_key(rank).ok_or_else(|| unreadable("it has no channels"))?;
    let values = Vec::from_iter(channel.sample_data.values_as_f32());
    if values.len() != layer.size.area() {
        return Err(unreadable("its heights are subsampled"));
    }
    Ok(Elevations { size: UVec2::new(layer.size.0 as u32, layer.size.1 as u32), values, cell: None })
}

fn unreadable(cause: impl Display) -> TerrainFileError {
    malformed(format!("the image cannot be read as EXR: {cause}"))
}
