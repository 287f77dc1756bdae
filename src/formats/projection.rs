//! Between longitude and latitude, and metres.

use glam::{DMat3, DVec2, DVec3};

/// The WGS 84 ellipsoid.
const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;
/// The greatest latitude accepted, in degrees. Much data overshoots the poles by a rounding error.
const GREATEST_LATITUDE: f64 = 90.001;

/// Lays longitude and latitude flat, as metres east and north of an origin.
///
/// It is azimuthal equidistant, scaled to WGS 84 at the origin. Within 50 km, lengths are true to 0.01%.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GeoProjection {
    /// East, north and up at the origin.
    axes: DMat3,
    /// Metres per radian, going east and going north.
    radii: DVec2,
}

impl GeoProjection {
    pub(super) fn around(origin: DVec2) -> Self {
        let up = direction(origin);
        let east = direction(DVec2::new(origin.x + 90.0, 0.0));
        let flattening = 1.0 - ECCENTRICITY_SQUARED * up.z * up.z;
        let radii = DVec2::new(1.0, (1.0 - ECCENTRICITY_SQUARED) / flattening) / flattening.sqrt();
        Self { axes: DMat3::from_cols(east, up.cross(east), up), radii: EQUATORIAL_RADIUS * radii }
    }

    /// Where a longitude and latitude, in degrees, lie on the map.
    pub fn to_metres(&self, degrees: DVec2) -> DVec2 {
        let local = self.axes.transpose() * direction(degrees);
        let (bearing, sine) = local.truncate().normalize_and_length();
        bearing * sine.atan2(local.z) * self.radii
    }

    /// The longitude and latitude of a point of the map, in degrees.
    pub fn to_degrees(&self, metres: DVec2) -> DVec2 {
        let (bearing, angle) = (metres / self.radii).normalize_and_length();
        let point = self.axes * (bearing * angle.sin()).extend(angle.cos());
        DVec2::new(point.y.atan2(point.x), point.z.atan2(point.truncate().length())).map(f64::to_degrees)
    }
}

/// Whether a point is a valid longitude and latitude. Longitudes up to 360 are allowed, since some data
/// counts from 0 to 360.
pub(super) fn is_on_the_globe(degrees: DVec2) -> bool {
    degrees.x.abs() <= 360.0 && degrees.y.abs() <= GREATEST_LATITUDE
}

/// The same place, with the longitude that is nearest to the origin's.
pub(super) fn unwrap_longitude(origin: DVec2, degrees: DVec2) -> DVec2 {
    let turns =
        if (degrees.x - origin.x).abs() > 180.0 { ((degrees.x - origin.x) / 360.0).round() } else { 0.0 };
    degrees.with_x(degrees.x - 360.0 * turns)
}

fn direction(degrees: DVec2) -> DVec3 {
    let (sine, cosine) = degrees.y.to_radians().sin_cos();
    (DVec2::from_angle(degrees.x.to_radians()) * cosine).extend(sine)
}
