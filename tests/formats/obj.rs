//! OBJ files.

use crate::support::*;

/// Three squares side by side, 2 above the origin.
const YARD: &str = "mtllib absent.mtl
v 0 2 0\nv 1 2 0\nv 1 2 -1\nv 0 2 -1 # a corner
f 1 2 3 4
o Vieille cour
v 2 2 0\nv 2 2 -1
f 2/1/1 -2//1 \\\n -1/1 3
usemtl pavé gris
f 5 7 8 6
l 1 2
v 3 2 0 0.5 0.5 0.5\nv 3 2 -1
";

#[test]
fn y_is_up_and_terrain_is_the_material_else_the_object() {
    let yard = Sample::new("yard.obj", YARD);
    assert_areas(&yard.build(), &[("ground", 1.0), ("Vieille cour", 1.0), ("pavé gris", 1.0)]);
    assert_bounds(&yard.build(), [0.0, 0.0, 2.0], [3.0, 1.0, 2.0]);
    let by_object = yard.with(|options| options.object_names = true);
    assert_areas(&by_object.build(), &[("ground", 1.0), ("Vieille cour", 2.0)]);
    assert_areas(&yard.with(|options| options.skip.push("Vieille cour".into())).build(), &[("ground", 1.0)]);
    yard.with(|options| options.only.push("cour".into())).assert_refused("the file has: Vieille cour");
}

#[test]
fn it_is_read_however_it_is_saved() {
    assert_same_as_saved("yard.obj", YARD);
    let latin: Vec<u8> = YARD.chars().map(|letter| letter as u8).collect();
    assert_eq!(Sample::new("yard.obj", latin).file(), Sample::new("yard.obj", YARD).file());
    Sample::new("yard.obj", YARD).assert_survives_damage();
}

#[test]
fn a_concave_face_keeps_its_notch() {
    let notched = "v 2 0 0\nv 2 0 -1\nv 1 0 -1\nv 1 0 -2\nv 0 0 -2\nv 0 0 0\nf 1 2 3 4 5 6";
    assert_areas(&Sample::new("notch.obj", notched).build(), &[("ground", 3.0)]);
}

#[test]
fn a_mesh_in_the_xy_plane_is_ground_and_a_wall_is_not() {
    let flat = "v 0 0 0\nv 4 0 0\nv 0 3 0\nf 1 2 3\n";
    assert_bounds(&Sample::new("flat.obj", flat).build(), [0.0; 3], [4.0, 3.0, 0.0]);
    let corner = Sample::new("corner.obj", format!("{flat}v 0 0 5\nf 1 4 2"));
    assert_areas(&corner.build(), &[("ground", 10.0)]);
    assert_areas(&corner.with(|options| options.z_up = true).build(), &[("ground", 6.0)]);
}

#[test]
fn a_fault_is_refused_with_its_line() {
    for (old, new, cause) in [
        ("f 1 2 3 4", "f 1 2 9", "line 6: a face uses vertex \"9\""),
        ("f 1 2 3 4", "f 1 2 -5", "vertex \"-5\""),
        ("v 1 2 0", "v 1,5 2 0", "line 3: \"1,5\" is not a finite number"),
        ("v 1 2 0", "v 1 2", "3 coordinates"),
        ("\nf", "\n#", "no triangles"),
    ] {
        Sample::new("yard.obj", YARD.replace(old, new)).assert_refused(cause);
    }
}

#[test]
fn a_last_line_that_is_continued_is_not_lost() {
    let text = "v 0 0 0\nv 2 0 0\nv 2 0 2\nv 0 0 2\nf 1 2 3\nf 1 3 4 \\";
    assert_areas(&Sample::new("yard.obj", text).build(), &[("ground", 4.0)]);
}

#[test]
fn a_face_is_in_every_group_that_its_g_line_names() {
    let text = "v 0 0 0\nv 2 0 0\nv 2 0 2\nv 0 0 2\nusemtl stone\ng Floor Level\nf 1 2 3\ng Crate Props Level\nf 1 3 4";
    let yard = Sample::new("yard.obj", text);
    for name in ["Props", "Crate", "Crate Props Level"] {
        assert_areas(&yard.with(|options| options.skip.push(name.into())).build(), &[("stone", 2.0)]);
    }
    assert_areas(&yard.with(|options| options.only.push("Level".into())).build(), &[("stone", 4.0)]);
}
