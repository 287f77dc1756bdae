//! The ways in which heights are stored.

use bevy_weighted_path::ImageKind;
use image::{ImageBuffer, Luma, Rgb};

use crate::images::{hills, png};
use crate::support::*;

/// Each is a plane of 9 by 5, from black at the bottom left to white at the top right.
const PLANES: [&[u8]; 6] = [
    include_bytes!("heights/lzw-16.tif"),
    include_bytes!("heights/planar-big-endian.tif"),
    include_bytes!("heights/tiled-float.tif"),
    include_bytes!("heights/upside-down.tif"),
    include_bytes!("heights/zip-float.exr"),
    include_bytes!("heights/green-half.exr"),
];

fn grey(x: u32, y: u32) -> u8 {
    (hills(x, y) >> 8) as u8
}

#[test]
fn tiff_and_exr_are_read_alike_however_they_are_stored() {
    for bytes in PLANES {
        let plane = Sample::new("plane", bytes).with(|options| options.height_range = Some([10.0, 26.0]));
        let geometry = plane.build();
        assert_bounds(&geometry, [0.0, 0.0, 10.0], [8.0, 4.0, 26.0]);
        assert_near(ground_at(&geometry, [1.0, 3.0]).unwrap().1, 17.0, 1e-4);
        plane.assert_survives_damage();
        Sample::new("cut", &bytes[..bytes.len() - 9]).assert_refused("the image cannot be read as");
    }
    Sample::new("plane.exr", PLANES[4])
        .with(|options| options.image = Some(ImageKind::Colours))
        .assert_refused("not colours");
}

/// At 60° north, a degree is 55,800 m going east and 111,412 m going north.
#[test]
fn a_geotiff_has_true_heights_and_its_own_spacing() {
    let survey = Sample::new("survey.tif", include_bytes!("heights/survey.tif"));
    survey.assert_warns("1 pixels have no height");
    let geometry = survey.build();
    let far = geometry.faces().flat_map(|face| face.corners()).max_by(|a, b| a.z.total_cmp(&b.z)).unwrap();
    assert_near(far.x, 8.0 * 55.8, 1e-4);
    assert_near(far.y, 4.0 * 111.412, 1e-4);
    assert_bounds(
        &survey.with(|options| options.cell_size = Some(2.0)).build(),
        [0.0, 0.0, -10.0],
        [16.0, 8.0, 140.0],
    );
}

#[test]
fn raw_heights_are_those_of_a_png_in_either_byte_order() {
    for (width, raw_width) in [(33, None), (20, Some(20))] {
        let image = ImageBuffer::from_fn(width, 33, |x, y| Luma([hills(x, y)]));
        let raw = |name, bytes: fn(u16) -> [u8; 2]| {
            Sample::new(name, Vec::from_iter(image.iter().copied().flat_map(bytes)))
                .with(|options| options.raw_width = raw_width)
        };
        let (little, big) = (raw("hills.R16", u16::to_le_bytes), raw("hills.raw", u16::to_be_bytes));
        let expected = Sample::new("hills.png", png(image.clone())).file();
        assert_eq!([little.file(), big.file()], [expected.clone(), expected]);
        little.assert_no_warnings();
        big.assert_warns("big-endian");
    }
    // Heights that were widened from 8 bits are as smooth in the other order.
    Sample::new("steps.r16", [0, 1, 0, 2, 0, 3, 0, 4]).assert_no_warnings();
    Sample::new("odd.r16", [1; 10]).assert_refused("--raw-width");
    Sample::new("odd.r16", [1; 10]).with(|options| options.raw_width = Some(0)).assert_refused("rows of 0");
    let floats = Sample::new("metres.r32", [-3.0, 5.0, 7.0, 40.0].map(f32::to_le_bytes).concat());
    assert_bounds(&floats.build(), [0.0, 0.0, -3.0], [1.0, 1.0, 40.0]);
    Sample::new("void.r32", [f32::NAN; 4].map(f32::to_le_bytes).concat())
        .assert_refused("every height is missing");
}

#[test]
fn terrarium_is_metres() {
    let metres = |x: u32, y: u32| 9 * x + y;
    let tile = ImageBuffer::from_fn(65, 9, |x, y| {
        let [.., red, green] = (32_768 - 50 + metres(x, y)).to_be_bytes();
        Rgb([red, green, 128])
    });
    let tile = Sample::new("tile.png", png(tile));
    assert_bounds(&tile.build(), [0.0, 0.0, -49.5], [1920.0, 240.0, 534.5]);
    assert_eq!(tile.with(|options| options.image = Some(ImageKind::Terrarium)).file(), tile.file());
}

#[test]
fn heights_in_one_channel_are_as_high_as_greys() {
    let expected =
        Sample::new("grey.png", png(ImageBuffer::from_fn(40, 40, |x, y| Luma([grey(x, y)])))).file();
    for channel in [[1, 0, 0], [0, 1, 0], [0, 0, 1]] {
        let lit = Sample::new(
            "lit.png",
            png(ImageBuffer::from_fn(40, 40, |x, y| Rgb(channel.map(|on| on * grey(x, y))))),
        );
        assert_eq!(lit.file(), expected);
        assert_eq!(lit.with(|options| options.image = Some(ImageKind::Heights)).file(), expected);
    }
}

#[test]
fn a_stray_tint_leaves_a_heightmap_but_a_marker_leaves_a_plan() {
    let with_pixel = |colour: [u8; 3], level: fn(u32, u32) -> u8| {
        let pixel = |x, y| Rgb(if (x, y) == (7, 7) { colour } else { [level(x, y); 3] });
        Sample::new("map.png", png(ImageBuffer::from_fn(40, 40, pixel)))
    };
    for colour in [[90, 90, 91], [255, 0, 0]] {
        assert!(areas(&with_pixel(colour, grey).build()).keys().eq(["ground"]));
        with_pixel(colour, grey).assert_warns("not quite grey");
    }
    let plan = with_pixel([255, 0, 0], |x, _| if x < 20 { 255 } else { 0 });
    assert_areas(&plan.build(), &[("#000000", 800.0), ("#ff0000", 1.0), ("#ffffff", 799.0)]);
}

#[test]
fn a_jpeg_is_turned_as_its_exif_says() {
    let plain = include_bytes!("ramp.jpg");
    // One entry, the orientation, says to turn a quarter clockwise.
    let exif = b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let geometry = Sample::new("turned.jpg", [&plain[..2], exif, &plain[2..]].concat()).build();
    let height = |y: f64| ground_at(&geometry, [2.0, y]).unwrap().1;
    assert!(height(0.0) > 1.9 && height(20.0) < 0.1, "{} to {}", height(0.0), height(20.0));
}
