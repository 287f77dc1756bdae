//! Colours that are mixtures of two others, as smoothing leaves along an edge.

use glam::{IVec2, U8Vec3, Vec3};
use image::{DynamicImage, RgbaImage};

pub(super) type Colour = [u8; 3];

/// A pixel with less alpha than this is clear.
const HALF_OPAQUE: u8 = 128;
/// The directions in which an edge is looked for, each with its opposite.
pub(super) const AXES: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::ONE, IVec2::new(1, -1)];

/// An image's colours, with 8 bits a channel.
pub(super) struct Pixels(RgbaImage);

impl Pixels {
    pub fn new(image: &DynamicImage) -> Self {
        Self(image.to_rgba8())
    }

    pub fn count(&self) -> usize {
        self.0.len() / 4
    }

    /// A pixel's place in row-major order, if it is in the image.
    pub fn index(&self, IVec2 { x, y }: IVec2) -> Option<usize> {
        let (width, height) = self.0.dimensions();
        ((x as u32) < width && (y as u32) < height).then(|| y as usize * width as usize + x as usize)
    }

    /// A pixel's colour, unless it is clear or outside the image.
    pub fn get(&self, place: IVec2) -> Option<Colour> {
        let [colour @ .., alpha] = self.0.as_chunks::<4>().0[self.index(place)?];
        (alpha >= HALF_OPAQUE).then_some(colour)
    }

    /// The pixels that are not clear, each with its place in row-major order.
    pub fn opaque(&self) -> impl Iterator<Item = (usize, IVec2, Colour)> {
        let width = self.0.width() as usize;
        let opaque =
            self.0.as_chunks::<4>().0.iter().enumerate().filter(|(_, pixel)| pixel[3] >= HALF_OPAQUE);
        opaque.map(move |(index, &[colour @ .., _])| {
            (index, IVec2::new((index % width) as i32, (index / width) as i32), colour)
        })
    }

    /// Whether a pixel is a mixture of the two that are `reach` away on opposite sides, and is like neither.
    pub fn is_between(&self, place: IVec2, colour: Colour, reach: i32, tolerance: f32) -> bool {
        let differing =
            |step: IVec2| self.get(place + step).filter(|&other| distance(other, colour) > tolerance);
        AXES.iter().any(|&axis| {
            let ends = differing(axis * reach).and_then(|one| Some([one, differing(-axis * reach)?]));
            ends.is_some_and(|ends| distance_from_mixtures(colour, ends) <= tolerance)
        })
    }
}

pub(super) fn distance(a: Colour, b: Colour) -> f32 {
    let gap = |channel: usize| f32::from(a[channel].abs_diff(b[channel]));
    (gap(0) * gap(0) + gap(1) * gap(1) + gap(2) * gap(2)).sqrt()
}

/// How far a colour is from the nearest mixture of two others.
pub(super) fn distance_from_mixtures(colour: Colour, [from, to]: [Colour; 2]) -> f32 {
    let offset = |colour: Colour| -> Vec3 { U8Vec3::from(colour).as_vec3() - U8Vec3::from(from).as_vec3() };
    let (point, line) = (offset(colour), offset(to));
    point.distance(line * (point.dot(line) / line.length_squared().max(1.0)).clamp(0.0, 1.0))
}
