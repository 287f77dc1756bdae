//! Which sheets of a level are solids, and which side of each face is open air.
//!
//! Winding is only a hint, as meshes come mirrored and scrambled. In doubt, a face is ground.

use glam::DVec3;

use super::budget::{Budget, COMPARISON};
use super::polygon::width_from_above;
use super::rules::Limits;
use crate::terrain::box_tree::{Bounds, BoxTree};
use crate::terrain::overlay::turn;
use crate::terrain::soup::Soup;
use crate::terrain::topology::{ConnectedComponent, ends, for_each_edge};

/// A sheet's winding means something if at most one face in this many disagreed.
const FACES_PER_FLIP: usize = 5;
/// The sine of 80°. A face this steep may be too thin, from above, to have an inside.
pub(super) const SHEER: f64 = 0.985;
/// A sheer face that is fewer welds wide than this, from above, has no height to speak of at any point.
const UPRIGHT_WELDS: f64 = 64.0;

/// How a sheet ends. The order is from most closed to least.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Rim {
    None,
    /// Only where three or more faces meet, as among stacked blocks.
    Shared,
    Free,
}

pub(super) struct Shell {
    pub bounds: Bounds,
    pub rim: Rim,
    /// Whether all of its rim is the foot of a wall, as on a box with no bottom.
    stands_on_rim: bool,
    /// Whether it encloses something solid, with any missing bottom put in.
    pub is_solid: bool,
    pub is_scrambled: bool,
}

pub(super) struct Shells<'a> {
    pub level: &'a Soup,
    pub limits: Limits,
    pub budget: Budget,
    pub tree: BoxTree<u32>,
    shells: Vec<Shell>,
    pub shell_of: Vec<usize>,
    was_flipped: Vec<bool>,
    faces_up: Vec<bool>,
}

impl<'a> Shells<'a> {
    pub fn new(level: &'a Soup, sheets: &[ConnectedComponent], limits: Limits, budget: Budget) -> Self {
        let count = level.triangles.len();
        let corners = |face: usize| level.triangles[face].points(&level.positions);
        let tree = BoxTree::new((0..count).map(|face| (Bounds::around(corners(face)), face as u32)));
        let (mut shell_of, mut was_flipped) = (vec![0; count], vec![false; count]);
        let mut shells = Vec::with_capacity(sheets.len());
        for sheet in sheets {
            sheet.faces.iter().for_each(|&face| shell_of[face] = shells.len());
            sheet.flipped.iter().for_each(|&face| was_flipped[face] = true);
            shells.push(Shell {
                bounds: Bounds::around(sheet.faces.iter().flat_map(|&face| corners(face))),
                rim: Rim::None,
                stands_on_rim: true,
                is_solid: false,
                is_scrambled: sheet.twist.is_some()
                    || FACES_PER_FLIP * sheet.flipped.len() > sheet.faces.len(),
            });
        }
        let faces_up = (0..count).map(|face| turn(corners(face)) > 0.0).collect();
        let mut all = Self { level, limits, budget, tree, shells, shell_of, was_flipped, faces_up };
        all.find_rims();
        sheets.iter().enumerate().for_each(|(shell, sheet)| all.settle_solidity(shell, sheet));
        all
    }

    fn find_rims(&mut self) {
        let level = self.level;
        for_each_edge(&level.triangles, |on_edge| {
            for &(_, side) in on_edge.iter().filter(|_| on_edge.len() != 2) {
                let is_wall = self.is_sheer(side.face().index());
                let shell = &mut self.shells[self.shell_of[side.face().index()]];
                let is_low = |z: f64| z <= shell.bounds.min.z + self.limits.weld;
                shell.stands_on_rim &= is_wall
                    && ends(&level.triangles, side).iter().all(|end| is_low(level.positions[end.index()].z));
                shell.rim =
                    if on_edge.len() == 1 || shell.rim == Rim::Free { Rim::Free } else { Rim::Shared };
            }
        });
    }

    fn settle_solidity(&mut self, number: usize, sheet: &ConnectedComponent) {
        let shell = &self.shells[number];
        if !shell.stands_on_rim || sheet.twist.is_some() {
            return;
        }
        let prism = |&face: &usize| {
            let corners = self.corners(face);
            turn(corners) * corners.iter().map(|corner| corner.z - shell.bounds.min.z).sum::<f64>()
        };
        let faces_inwards = sheet.faces.iter().map(prism).sum::<f64>() < 0.0;
        let is_room = faces_inwards
            && !shell.is_scrambled
            && shell.bounds.size().z >= self.limits.headroom
            && !self.touches_larger(shell);
        let shell = &mut self.shells[number];
        shell.is_solid = !is_room;
        // Touching solids can be welded into one sheet, and then no one winding suits both.
        let (is_scrambled, is_inside_out) = (shell.is_scrambled, faces_inwards && !is_room);
        for &face in &sheet.faces {
            self.faces_up[face] = if is_scrambled {
                self.layers_over(face).is_multiple_of(2)
            } else {
                self.faces_up[face] != is_inside_out
            };
        }
    }

    /// A prop stands on something larger than itself, and a room does not.
    fn touches_larger(&self, shell: &Shell) -> bool {
        let spread = |shell: &Shell| shell.bounds.size().truncate().element_product();
        let around = shell.bounds.grown(self.limits.headroom);
        let is_larger = |face: u32| {
            self.budget.spend(COMPARISON, around.centre());
            self.budget.has_run_out() || spread(self.shell(face as usize)) > spread(shell)
        };
        self.tree.any(|bounds| bounds.touches(&around), is_larger)
    }

    pub fn shell(&self, face: usize) -> &Shell {
        &self.shells[self.shell_of[face]]
    }

    pub fn corners(&self, face: usize) -> [DVec3; 3] {
        self.level.triangles[face].points(&self.level.positions)
    }

    /// As long as twice the face's area.
    pub fn normal(&self, face: usize) -> DVec3 {
        let [a, b, c] = self.corners(face);
        (b - a).cross(c - a)
    }

    pub fn faces_up(&self, face: usize) -> bool {
        self.faces_up[face]
    }

    /// Whether a face looks down, and does so as it was given or as part of a solid.
    pub fn is_wound_down(&self, face: usize) -> bool {
        !self.faces_up(face) && (self.shell(face).is_solid || !self.was_flipped[face])
    }

    pub fn is_sheer(&self, face: usize) -> bool {
        let normal = self.normal(face);
        normal.truncate().length() >= SHEER * normal.length()
    }

    /// Whether a face looks up, and is over the slope limit without being a wall.
    pub fn is_slope(&self, face: usize) -> bool {
        self.faces_up(face) && !self.is_sheer(face) && !self.limits.is_gentle(self.normal(face))
    }

    pub fn is_upright(&self, face: usize) -> bool {
        self.is_sheer(face) && width_from_above(&self.corners(face)) < UPRIGHT_WELDS * self.limits.weld
    }

    /// Whether two faces lie side by side round a vertex of one sheet, and so cannot be over one another.
    pub fn are_side_by_side(&self, a: usize, b: usize) -> bool {
        let [first, second] = [&self.level.triangles[a].corners, &self.level.triangles[b].corners];
        self.shell_of[a] == self.shell_of[b]
            && first.iter().any(|corner| second.contains(corner))
            && self.faces_up(a) == self.faces_up(b)
    }
}
