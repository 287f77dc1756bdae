//! A field as an image.

use bevy::asset::RenderAssetUsages;
use bevy::math::{DVec2, DVec3};
use bevy::prelude::*;
use wgpu_types::{Extent3d, TextureDimension, TextureFormat};

use super::PathField;
use crate::plugin::GroundPlane;

impl PathField {
    /// The cost at the centre of each pixel, as `R32Float`, for heat maps and shaders. The cost is infinite
    /// where there is no path. Where floors overlap, the topmost is used. With a height tolerance, or in a
    /// [compact field](crate::CostField#large-open-ground), the costs are close but not exact.
    ///
    /// On XZ ground, `area` is in the world's x and z, and the first row has the least z. On XY ground, it is
    /// in x and y, and the first row has the greatest y. So the image fits a [`Plane3d`] or a sprite of that
    /// size.
    pub fn to_image(&self, area: Rect, size: UVec2) -> Image {
        let size = size.max(UVec2::ONE);
        let top = if self.map.plane() == GroundPlane::Xz { -area.min.y } else { area.max.y };
        let (corner, pixel) =
            (Vec2::new(area.min.x, top).as_dvec2(), area.size().as_dvec2() / size.as_dvec2());
        let space = self.map.space();
        let height = space.point_in_world(DVec3::ZERO).y;
        let cost = |column: u32, row: u32| {
            let centre = corner + pixel * DVec2::new(f64::from(column) + 0.5, -f64::from(row) - 0.5);
            let centre = space.world_to_core(space.plane.to_world(centre.extend(height), 0.0)).truncate();
            // Skip pixels that are off the ground. The field would snap them to it, and so give walls a cost.
            let ground = self.map.map().nearest(centre)?;
            let is_on_ground = ground.truncate().distance(centre) <= pixel.min_element() / 2.0;
            is_on_ground.then(|| self.field.rough_cost(centre))?
        };
        let costs = (0..size.y).flat_map(|row| (0..size.x).map(move |column| cost(column, row)));
        let data = costs.flat_map(|cost| (cost.unwrap_or(f64::INFINITY) as f32).to_le_bytes()).collect();
        let extent = Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 };
        Image::new(extent, TextureDimension::D2, data, TextureFormat::R32Float, RenderAssetUsages::default())
    }
}
