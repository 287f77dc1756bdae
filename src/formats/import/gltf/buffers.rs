//! glTF's binary data: where it is kept, and the numbers in it.

use std::borrow::Cow;

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use percent_encoding::percent_decode_str;

use super::schema::{Accessor, Root, item};
use crate::formats::error::{Result, malformed};
use crate::formats::import::Import;

/// The JSON and the binary chunk of a GLB file. Any other file is all JSON.
pub(super) fn split(bytes: &[u8]) -> Result<(&[u8], &[u8])> {
    fn chunk(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
        let length = u32::from_le_bytes(*bytes.first_chunk()?);
        bytes.get(8..)?.split_at_checked(length as usize)
    }
    let cut_short = || malformed("the GLB file is cut short");
    match bytes.strip_prefix(b"glTF") {
        None => Ok((bytes, &[])),
        Some([2, 0, 0, 0, _, _, _, _, chunks @ ..]) => {
            let (json, rest) = chunk(chunks).ok_or_else(cut_short)?;
            // Some exporters pad the JSON chunk with zeros, though the format requires spaces.
            let json = json.split(|&byte| byte == 0).next().unwrap_or(json);
            Ok((json, if rest.len() < 8 { &[] } else { chunk(rest).ok_or_else(cut_short)?.0 }))
        }
        Some([version, ..]) if *version != 2 => {
            Err(malformed(format!("the GLB file has version {version}, but only version 2 can be read")))
        }
        Some(_) => Err(cut_short()),
    }
}

pub(super) struct Buffers<'a> {
    root: &'a Root,
    contents: Vec<Cow<'a, [u8]>>,
}

type ReadNumber = fn(&[u8]) -> f64;

/// Where a run of numbers lies, and how each is stored.
struct Span {
    view: usize,
    offset: usize,
    count: u32,
    component_type: u32,
}

impl<'a> Buffers<'a> {
    pub fn load(root: &'a Root, binary_chunk: &'a [u8], import: &mut Import) -> Result<Self> {
        let load = |uri: Option<&str>| match uri {
            None => Ok(Cow::Borrowed(binary_chunk)),
            Some(uri) if uri.starts_with("data:") => {
                let encoded = uri.split_once(',').map_or("", |(_, encoded)| encoded.trim_end_matches('='));
                let bytes = BASE64_STANDARD_NO_PAD.decode(encoded);
                bytes.map(Cow::Owned).map_err(|error| malformed(format!("a buffer is not base64: {error}")))
            }
            Some(uri) => import.fetch(&percent_decode_str(uri).decode_utf8_lossy()).map(Cow::Owned),
        };
        // Request every buffer even if one fails, so that the caller learns of all the files at once.
        let contents: Vec<_> = root.buffers.iter().map(|buffer| buffer.uri.as_deref()).map(load).collect();
        Ok(Self { root, contents: contents.into_iter().collect::<Result<_>>()? })
    }

    /// An accessor's elements, of `N` numbers each.
    pub fn read<const N: usize>(&self, index: usize) -> Result<Vec<[f64; N]>> {
        let accessor = item(&self.root.accessors, index, "accessor")?;
        self.read_accessor(accessor).map_err(|error| error.within(format!("accessor {index}")))
    }

    fn read_accessor<const N: usize>(&self, accessor: &Accessor) -> Result<Vec<[f64; N]>> {
        let &Accessor { byte_offset: offset, count, component_type, normalized, .. } = accessor;
        let wanted = if N == 1 { "SCALAR".into() } else { format!("VEC{N}") };
        if accessor.shape != wanted {
            return Err(malformed(format!("its type is {}, where {wanted} is needed", accessor.shape)));
        }
        let mut elements = match accessor.buffer_view {
            Some(view) => self.read_span(Span { view, offset, count, component_type }, normalized)?,
            // With no buffer view, only sparse data can set the elements, so their count is limited by the
            // size of the buffers. Otherwise a small file could ask for gigabytes of zeros.
            None if count as usize > self.contents.iter().map(|buffer| buffer.len()).sum() => {
                return Err(malformed(format!("it has {count} elements, but no buffer view to hold them")));
            }
            None => vec![[0.0; N]; count as usize],
        };
        if let Some(sparse) = &accessor.sparse {
            let [indices, values] =
                [(&sparse.indices, sparse.indices.component_type), (&sparse.values, component_type)].map(
                    |(data, component_type)| Span {
                        view: data.buffer_view,
                        offset: data.byte_offset,
                        count: sparse.count.min(count),
                        component_type,
                    },
                );
            for ([index], value) in
                self.read_span(indices, false)?.into_iter().zip(self.read_span(values, normalized)?)
            {
                let missing = || malformed(format!("it replaces an element past the {count} that it has"));
                *elements.get_mut(index as usize).ok_or_else(missing)? = value;
            }
        }
        Ok(elements)
    }

    fn read_span<const N: usize>(&self, span: Span, normalized: bool) -> Result<Vec<[f64; N]>> {
        let (size, greatest, number): (usize, f64, ReadNumber) = match span.component_type {
            5120 => (1, 127.0, |bytes| bytes[0].cast_signed().into()),
            5121 => (1, 255.0, |bytes| bytes[0].into()),
            5122 => (2, 32_767.0, |bytes| i16::from_le_bytes([bytes[0], bytes[1]]).into()),
            5123 => (2, 65_535.0, |bytes| u16::from_le_bytes([bytes[0], bytes[1]]).into()),
            5125 => (4, 1.0, |bytes| u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into()),
            5126 => (4, 1.0, |bytes| f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into()),
            other => return Err(malformed(format!("{other} is not a component type"))),
        };
        let view = item(&self.root.buffer_views, span.view, "buffer view")?;
        let buffer = item(&self.contents, view.buffer, "buffer")?;
        let stride = view.byte_stride.unwrap_or(0).max(N * size);
        let length = match span.count.checked_sub(1) {
            Some(last) => stride.saturating_mul(last as usize).saturating_add(N * size),
            None => 0,
        };
        let bytes = (buffer.get(view.byte_offset..))
            .and_then(|rest| rest.get(..view.byte_length)?.get(span.offset..)?.get(..length))
            .ok_or_else(|| malformed(format!("its data runs past the end of buffer view {}", span.view)))?;
        let scaled = |value: f64| if normalized && size < 4 { (value / greatest).max(-1.0) } else { value };
        let element = |bytes: &[u8]| std::array::from_fn(|axis| scaled(number(&bytes[axis * size..])));
        Ok(bytes.chunks(stride).map(element).collect())
    }
}
