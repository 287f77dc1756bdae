//! Heightmaps and colour maps.

use std::io::Cursor;

use bevy_weighted_path::ImageKind;
use image::{DynamicImage, ImageBuffer, ImageFormat, Luma, Rgb, Rgba};

use crate::support::*;

pub fn png(image: impl Into<DynamicImage>) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, ImageFormat::Png).unwrap();
    bytes.into_inner()
}

pub fn hills(x: u32, y: u32) -> u16 {
    (32_000.0 + 30_000.0 * (f64::from(x) / 11.0).sin() * (f64::from(y) / 17.0).cos()) as u16
}

#[test]
fn a_heightmap_is_within_the_stated_error_of_every_pixel() {
    let heightmap = Sample::new("hills.png", png(ImageBuffer::from_fn(64, 48, |x, y| Luma([hills(x, y)]))));
    let heightmap = heightmap.with(|options| {
        (options.cell_size, options.height_range, options.max_error) =
            (Some(2.0), Some([-5.0, 15.0]), Some(0.2));
    });
    let geometry = heightmap.build();
    assert!(geometry.faces().len() < 64 * 48 / 4, "{} faces", geometry.faces().len());
    for (x, y) in (0..64).flat_map(|x| (0..48).map(move |y| (x, y))) {
        let (_, height) = ground_at(&geometry, [x, 47 - y].map(|steps| 2.0 * f64::from(steps))).unwrap();
        assert!((height - (20.0 * f64::from(hills(x, y)) / 65_535.0 - 5.0)).abs() <= 0.2, "{x}, {y}");
    }
}

#[test]
fn grey_is_height_in_any_depth_and_terrain_rgb_is_metres() {
    let level = |x: u32| (x * 255 / 20) as u8;
    let grey = Sample::new("ramp.png", png(ImageBuffer::from_fn(21, 5, |x, _| Luma([level(x)]))));
    assert_bounds(&grey.build(), [0.0; 3], [20.0, 4.0, 2.0]);
    assert_eq!(grey.build().faces().len(), 2);
    assert_eq!(
        Sample::new("RAMP.PNG", png(ImageBuffer::from_fn(21, 5, |x, _| Rgb([level(x); 3])))).file(),
        grey.file()
    );

    // 0x0186a0 is 100,000, and so sea level.
    let coast =
        Sample::new("coast", png(ImageBuffer::from_fn(3, 2, |x, _| Rgb([1u8, 0x86 + x as u8, 0xa0]))));
    assert_bounds(&coast.build(), [0.0; 3], [60.0, 30.0, 51.2]);
}

#[test]
fn a_jpeg_is_read() {
    let ramp = Sample::new("ramp.jpeg", include_bytes!("ramp.jpg"));
    let geometry = ramp.build();
    assert!(
        (0..=20).map(f64::from).all(|x| (ground_at(&geometry, [x, 2.0]).unwrap().1 - x / 10.0).abs() < 0.04)
    );
}

/// Blue at the top left, clear at the bottom right.
fn pond() -> Vec<u8> {
    png(ImageBuffer::from_fn(4, 2, |x, y| match (x, y) {
        (0, 0) => Rgba([0u8, 0, 255, 255]),
        (3, 1) => Rgba([0, 0, 0, 0]),
        _ => Rgba([0, 200, 0, 255]),
    }))
}

#[test]
fn a_colour_map_is_named_by_its_legend_else_by_its_colours() {
    let pond = Sample::new("pond.png", pond());
    assert_areas(&pond.build(), &[("#0000ff", 1.0), ("#00c800", 6.0)]);
    let named = pond.with(|options| {
        options.legend =
            [("#1010f0", "water"), ("00FF00", "grass")].map(|(a, b)| (a.into(), b.into())).into();
        options.cell_size = Some(10.0);
    });
    assert_terrains(&named.build(), &[([5.0, 15.0], "water"), ([5.0, 5.0], "grass"), ([35.0, 5.0], "")]);
    pond.with(|options| options.legend = [("blue".into(), "water".into())].into()).assert_refused("\"blue\"");
    pond.assert_survives_damage();
}

#[test]
fn a_colour_map_is_stretched_over_a_heightmap() {
    let ramp = Sample::new("ramp.png", png(ImageBuffer::from_fn(9, 9, |x, _| Luma([30 * x as u8]))));
    let painted =
        ramp.beside("pond.png", pond()).with(|options| options.colour_map = Some("pond.png".into()));
    assert_terrains(
        &painted.build(),
        &[([1.9, 4.1], "#0000ff"), ([2.1, 4.1], "#00c800"), ([7.0, 1.0], "ground")],
    );
}

#[test]
fn every_pixel_of_a_speckled_map_keeps_its_terrain() {
    for seed in 0..20 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let image = ImageBuffer::from_fn(14, 11, |_, _| Luma([rng.choice([0u8, 0, 0, 0, 99, 255]).unwrap()]));
        let speckles = Sample::new("speckles.png", png(image.clone()));
        let geometry = speckles.with(|options| options.image = Some(ImageKind::Colours)).build();
        for (x, y, Luma([grey])) in image.enumerate_pixels() {
            let centre = [f64::from(x) + 0.5, 10.5 - f64::from(y)];
            assert_terrains(&geometry, &[(centre, &format!("#{grey:02x}{grey:02x}{grey:02x}"))]);
        }
    }
}

fn png_claiming(side: u32) -> Sample {
    let mut bytes = pond();
    bytes[16..24].copy_from_slice(&[side.to_be_bytes(); 2].concat());
    let mut checksum = flate2::Crc::new();
    checksum.update(&bytes[12..29]);
    bytes[29..33].copy_from_slice(&checksum.sum().to_be_bytes());
    Sample::new("huge.png", bytes)
}

#[test]
fn an_image_that_declares_a_huge_size_is_refused() {
    png_claiming(60_000).assert_refused("60000 by 60000: too large");
}

#[test]
fn an_image_with_fewer_pixels_than_it_declares_is_refused() {
    png_claiming(9000).assert_refused("cannot hold 9000 by 9000 pixels");
    let jpeg_claiming = |side: u16| {
        let mut bytes = include_bytes!("ramp.jpg").to_vec();
        bytes[94..98].copy_from_slice(&[side.to_be_bytes(); 2].concat());
        bytes
    };
    Sample::new("huge.jpg", jpeg_claiming(9000)).assert_refused("cannot hold 9000 by 9000 pixels");
    Sample::new("cut.jpg", &jpeg_claiming(64)[..180]).assert_refused("cannot be read as PNG or JPEG");
}

#[test]
fn the_plainest_image_is_not_taken_for_one_that_is_cut_short() {
    let plain = Sample::new("plain.png", png(ImageBuffer::from_pixel(1000, 1000, Luma([0u8]))));
    assert_areas(&plain.build(), &[("ground", 999.0 * 999.0)]);
}

#[test]
fn a_palette_must_hold_whole_colours() {
    let chunk = |name: &[u8], data: &[u8]| {
        let mut checksum = flate2::Crc::new();
        checksum.update(&[name, data].concat());
        [&(data.len() as u32).to_be_bytes(), name, data, &checksum.sum().to_be_bytes()].concat()
    };
    let with_palette = |palette: &[u8]| {
        let grey = png(ImageBuffer::from_pixel(2, 2, Luma([0u8])));
        let indexed = [&grey[16..25], &[3], &grey[26..29]].concat();
        let bytes = [&grey[..8], &chunk(b"IHDR", &indexed), &chunk(b"PLTE", palette), &grey[33..]].concat();
        Sample::new("indexed.png", bytes)
    };
    assert_areas(&with_palette(&[255, 0, 0]).build(), &[("#ff0000", 4.0)]);
    with_palette(&[255, 0, 0, 9]).assert_refused("its palette has 4 bytes");
    with_palette(&[255, 0, 0, 9, 9]).assert_refused("its palette has 5 bytes");
}

const GRASS: [u8; 3] = [0x40, 0xc0, 0x40];
const WATER: [u8; 3] = [0x30, 0x70, 0xff];

fn mix(from: [u8; 3], to: [u8; 3], share: f64) -> Rgb<u8> {
    let channel =
        |at: usize| f64::from(from[at]) + share.clamp(0.0, 1.0) * (f64::from(to[at]) - f64::from(from[at]));
    Rgb([0, 1, 2].map(|at| channel(at).round() as u8))
}

fn with_legend(sample: &Sample, legend: &[(&str, &str)]) -> Sample {
    sample.with(|options| {
        options.legend.extend(legend.iter().map(|&(colour, name)| (colour.into(), name.into())))
    })
}

#[test]
fn a_blended_shore_grows_no_rock() {
    for blur in [2.0, 5.0, 9.0] {
        let pixel = |x: u32, y: u32| {
            if (x, y) == (3, 3) {
                Rgb([0x80; 3])
            } else {
                mix(GRASS, WATER, 0.5 + (f64::from(x) - 20.0) / blur)
            }
        };
        let shore = Sample::new("shore.png", png(ImageBuffer::from_fn(40, 10, pixel)));
        let geometry =
            with_legend(&shore, &[("40c040", "grass"), ("3070ff", "water"), ("808080", "rock")]).build();
        assert_near(areas(&geometry)["rock"], 1.0, 1e-9);
        assert_terrains(&geometry, &[([19.5, 5.0], "grass"), ([21.5, 5.0], "water")]);
        assert!(areas(&shore.build()).keys().eq(["#3070ff", "#40c040", "#808080"]), "{blur}");
    }
}

#[test]
fn a_grey_edge_is_a_blend_but_a_grey_line_of_the_legend_is_not() {
    let legend = [("000000", "wall"), ("808080", "road"), ("ffffff", "floor")];
    let plan = |edge: u8| {
        let pixel = |x: u32, _| Luma([[0, 0, 0, edge, 255, 255, 255][x as usize]]);
        with_legend(&Sample::new("plan.png", png(ImageBuffer::from_fn(7, 4, pixel))), &legend).build()
    };
    assert_areas(&plan(100), &[("wall", 16.0), ("floor", 12.0)]);
    assert_areas(&plan(128), &[("wall", 12.0), ("road", 4.0), ("floor", 12.0)]);
}

#[test]
fn a_thin_wall_in_a_smoothed_map_is_a_colour_of_its_own() {
    let pixel = |x: u32, y: u32| match (x, y) {
        (180, 0..30) => Rgb([0; 3]),
        _ => mix(WATER, GRASS, (f64::from(x).hypot(f64::from(y)) - 90.0) / 3.0),
    };
    let found = areas(&Sample::new("lake.png", png(ImageBuffer::from_fn(200, 100, pixel))).build());
    assert!(found.keys().eq(["#000000", "#3070ff", "#40c040"]), "{found:?}");
    assert_near(found["#000000"], 30.0, 1e-9);
}

#[test]
fn a_splat_map_gives_each_pixel_its_strongest_channel() {
    let weights = [[200u8, 55, 0, 0], [60, 100, 95, 0], [0, 0, 255, 0], [50, 0, 0, 205], [9, 0, 0, 0]];
    let bytes = png(ImageBuffer::from_fn(5, 1, |x, _| Rgba(weights[x as usize])));
    let splat = Sample::new("splat.png", bytes.clone());
    let unnamed = splat.with(|options| options.image = Some(ImageKind::Splat));
    assert_areas(&unnamed.build(), &["red", "green", "blue", "alpha", "ground"].map(|name| (name, 1.0)));
    let names = ["grass", "rock", "sand", "snow"].map(String::from);
    let expected =
        [([0.5, 0.5], "grass"), ([1.5, 0.5], "rock"), ([3.5, 0.5], "snow"), ([4.5, 0.5], "ground")];
    assert_terrains(&splat.with(|options| options.channels = names.to_vec()).build(), &expected);
    let flat =
        Sample::new("flat.png", png(ImageBuffer::from_pixel(6, 2, Luma([0u8])))).beside("splat.png", bytes);
    let painted = flat
        .with(|options| (options.colour_map, options.channels) = (Some("splat.png".into()), names.to_vec()));
    assert_terrains(&painted.build(), &expected);

    let opaque = Sample::new("opaque.png", png(ImageBuffer::from_pixel(2, 2, Rgba([0u8, 200, 55, 255]))));
    let opaque = opaque.with(|options| options.channels = names.to_vec());
    assert_areas(&opaque.build(), &[("rock", 4.0)]);
    opaque.assert_warns("\"snow\" is not used");
}
