//! Decides which of a level's connected components (shells) are solids, and which way each face points.
//!
//! Winding is only a hint, because meshes may be mirrored or inconsistently wound. A face that stays
//! ambiguous is treated as ground.

use glam::DVec3;

use super::budget::{Budget, COMPARISON};
use super::polygon::width_from_above;
use super::rules::Limits;
use crate::terrain::box_tree::{Bounds, BoxTree};
use crate::terrain::overlay::turn;
use crate::terrain::soup::Soup;
use crate::terrain::topology::{ConnectedComponent, ends, for_each_edge};

/// A shell's winding is trusted if at most one face in this many had to be flipped.
const FACES_PER_FLIP: usize = 5;
/// The sine of 80°. Seen from above, a face this steep may be too thin to cover any area.
pub(super) const SHEER: f64 = 0.985;
/// A sheer face counts as vertical if it is fewer welds wide than this, seen from above. Its height at a
/// given point is then too ill-conditioned to use.
const UPRIGHT_WELDS: f64 = 64.0;

/// The kind of boundary that a shell has, ordered from most closed to least.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Boundary {
    None,
    /// The shell ends only at edges where three or more faces meet, as among stacked blocks.
    Shared,
    /// The shell has an edge with only one face.
    Free,
}

pub(super) struct Shell {
    pub bounds: Bounds,
    pub boundary: Boundary,
    /// Whether every boundary edge is the foot of a wall at the shell's lowest height, as on a box with no
    /// bottom. It is also true of a closed shell.
    is_open_only_below: bool,
    /// Whether the shell encloses a solid, once any missing bottom is filled in.
    pub is_solid: bool,
    /// Whether the shell's winding was too inconsistent to be trusted.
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
    pub fn new(level: &'a Soup, components: &[ConnectedComponent], limits: Limits, budget: Budget) -> Self {
        let count = level.triangles.len();
        let corners = |face: usize| level.triangles[face].points(&level.positions);
        let tree = BoxTree::new((0..count).map(|face| (Bounds::around(corners(face)), face as u32)));
        let (mut shell_of, mut was_flipped) = (vec![0; count], vec![false; count]);
        let mut shells = Vec::with_capacity(components.len());
        for component in components {
            component.faces.iter().for_each(|&face| shell_of[face] = shells.len());
            component.flipped.iter().for_each(|&face| was_flipped[face] = true);
            shells.push(Shell {
                bounds: Bounds::around(component.faces.iter().flat_map(|&face| corners(face))),
                boundary: Boundary::None,
                is_open_only_below: true,
                is_solid: false,
                is_scrambled: component.twist.is_some()
                    || FACES_PER_FLIP * component.flipped.len() > component.faces.len(),
            });
        }
        let faces_up = (0..count).map(|face| turn(corners(face)) > 0.0).collect();
        let mut all = Self { level, limits, budget, tree, shells, shell_of, was_flipped, faces_up };
        all.find_boundaries();
        components.iter().enumerate().for_each(|(shell, component)| all.settle_solidity(shell, component));
        all
    }

    fn find_boundaries(&mut self) {
        let level = self.level;
        for_each_edge(&level.triangles, |on_edge| {
            for &(_, side) in on_edge.iter().filter(|_| on_edge.len() != 2) {
                let is_wall = self.is_sheer(side.face().index());
                let shell = &mut self.shells[self.shell_of[side.face().index()]];
                let is_low = |z: f64| z <= shell.bounds.min.z + self.limits.weld;
                shell.is_open_only_below &= is_wall
                    && ends(&level.triangles, side).iter().all(|end| is_low(level.positions[end.index()].z));
                shell.boundary = if on_edge.len() == 1 || shell.boundary == Boundary::Free {
                    Boundary::Free
                } else {
                    Boundary::Shared
                };
            }
        });
    }

    fn settle_solidity(&mut self, number: usize, component: &ConnectedComponent) {
        let shell = &self.shells[number];
        if !shell.is_open_only_below || component.twist.is_some() {
            return;
        }
        let prism = |&face: &usize| {
            let corners = self.corners(face);
            turn(corners) * corners.iter().map(|corner| corner.z - shell.bounds.min.z).sum::<f64>()
        };
        let faces_inwards = component.faces.iter().map(prism).sum::<f64>() < 0.0;
        let is_room = faces_inwards
            && !shell.is_scrambled
            && shell.bounds.size().z >= self.limits.headroom
            && !self.touches_larger(shell);
        let shell = &mut self.shells[number];
        shell.is_solid = !is_room;
        // Touching solids can be welded into one shell that has no consistent winding. Its faces are then
        // oriented by the number of layers above them.
        let (is_scrambled, is_inside_out) = (shell.is_scrambled, faces_inwards && !is_room);
        for &face in &component.faces {
            self.faces_up[face] = if is_scrambled {
                self.layers_over(face).is_multiple_of(2)
            } else {
                self.faces_up[face] != is_inside_out
            };
        }
    }

    /// Whether a shell is near another with a larger footprint. This tells an inside-out prop, which stands
    /// on something larger than itself, from a room, which does not.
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

    /// The face's normal, with a length of twice the face's area.
    pub fn normal(&self, face: usize) -> DVec3 {
        let [a, b, c] = self.corners(face);
        (b - a).cross(c - a)
    }

    pub fn faces_up(&self, face: usize) -> bool {
        self.faces_up[face]
    }

    /// Whether a face points down, and either belongs to a solid or already pointed down in the input.
    pub fn is_wound_down(&self, face: usize) -> bool {
        !self.faces_up(face) && (self.shell(face).is_solid || !self.was_flipped[face])
    }

    pub fn is_sheer(&self, face: usize) -> bool {
        let normal = self.normal(face);
        normal.truncate().length() >= SHEER * normal.length()
    }

    /// Whether a face points up, and is over the slope limit without being a wall.
    pub fn is_slope(&self, face: usize) -> bool {
        self.faces_up(face) && !self.is_sheer(face) && !self.limits.is_gentle(self.normal(face))
    }

    pub fn is_upright(&self, face: usize) -> bool {
        self.is_sheer(face) && width_from_above(&self.corners(face)) < UPRIGHT_WELDS * self.limits.weld
    }

    /// Whether two faces of one shell share a vertex, and both point up or both point down. Such faces are
    /// taken not to overlap when seen from above.
    pub fn are_side_by_side(&self, a: usize, b: usize) -> bool {
        let [first, second] = [&self.level.triangles[a].corners, &self.level.triangles[b].corners];
        self.shell_of[a] == self.shell_of[b]
            && first.iter().any(|corner| second.contains(corner))
            && self.faces_up(a) == self.faces_up(b)
    }
}
