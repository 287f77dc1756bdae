//! Blocks the parts of one panel that lie within the margins of the walls near it.

use std::sync::Arc;

use glam::DVec3;

use super::prism::{Prism, Sizes};
use super::union::Outline;
use super::wall::{Stretch, Wall};
use crate::subdivision::{Prices, TerrainId};
use crate::terrain::TerrainError;
use crate::terrain::edit::{Cuts, PanelId, Pieces};
use crate::terrain::names::TerrainNames;
use crate::terrain::overlay::Layer;
use crate::terrain::tolerance::Tolerance;

pub(super) struct Eroder<'a> {
    pub painted: &'a Cuts,
    pub prices: &'a Prices,
    pub sizes: Sizes,
    pub tolerance: Tolerance,
    /// The terrain that marks wherever an agent's centre cannot be.
    pub closed: TerrainId,
    /// A copy of the ground's names, since an overlay may add to them.
    pub names: TerrainNames,
    pub priced_names: usize,
}

impl Eroder<'_> {
    pub fn erode(
        &mut self,
        panel: PanelId,
        walls: &[(&Wall, Stretch)],
    ) -> Result<Option<Arc<Pieces>>, TerrainError> {
        let unchanged = Ok(self.painted.get(panel).cloned());
        if walls.is_empty() {
            return unchanged;
        }
        let mut ground = self.painted.pieces(panel).into_owned();
        // Merge all blocked terrains into one, since the borders between them affect no path.
        for terrain in ground.terrains.iter_mut().filter(|terrain| !self.prices.is_walkable(**terrain)) {
            *terrain = self.closed;
        }
        if ground.terrains.iter().all(|&terrain| terrain == self.closed) {
            return unchanged;
        }

        let layout = &*self.painted.layout;
        let plane = layout.plane(panel);
        let window = layout.window(panel, &plane);
        let mut polygons = Vec::new();
        for prism in walls.iter().flat_map(|&(wall, stretch)| {
            Prism::all_of(wall, self.sizes).map(move |prism| prism.beside(wall, stretch))
        }) {
            if ground.positions.iter().all(|&point: &DVec3| prism.holds(point)) {
                let mut closed = Pieces::uncut(layout, panel);
                closed.terrains.fill(self.closed);
                return Ok(Some(Arc::new(closed)));
            }
            polygons.extend(Some(prism.section(&plane, window)).filter(|polygon| !polygon.is_empty()));
        }
        if polygons.is_empty() {
            return unchanged;
        }
        let outline = Outline::of(&mut polygons, self.tolerance)?;
        let layer = Layer::area(self.closed);
        let mut cut =
            ground.cut(&plane, |overlay| outline.draw(overlay, layer), self.tolerance, &mut self.names)?;
        for terrain in cut.terrains.iter_mut().filter(|terrain| terrain.index() >= self.priced_names) {
            *terrain = self.dearest_of_tie(*terrain, &ground.terrains);
        }
        self.close_specks(&mut cut, walls);
        Ok(Some(Arc::new(cut)))
    }

    /// Blocks thin triangles beside a wall. Joining panels can move a wall by the weld distance, and leave a
    /// sliver of walkable ground there that a start would snap to.
    fn close_specks(&self, cut: &mut Pieces, walls: &[(&Wall, Stretch)]) {
        let is_at_a_wall =
            |&point: &DVec3| walls.iter().any(|(wall, _)| wall.distance(point) < self.sizes.radius / 2.0);
        for (corners, terrain) in cut.corners.iter().zip(&mut cut.terrains) {
            let corners @ [a, b, c] = corners.map(|corner| cut.positions[corner.index()]);
            let is_thin = (b - a).cross(c - a).length() <= self.sizes.bend * (a.distance(b) + b.distance(c));
            if *terrain != self.closed && is_thin && corners.iter().any(is_at_a_wall) {
                *terrain = self.closed;
            }
        }
    }

    /// The most expensive of the `terrains` that make up `tie`. Rounding can make two terrains overlap in a
    /// sliver, which creates a tie that the cost table has no entry for.
    fn dearest_of_tie(&self, tie: TerrainId, terrains: &[TerrainId]) -> TerrainId {
        let is_in_tie = |&terrain: &TerrainId| {
            terrain != self.closed
                && self.names.names(terrain).iter().all(|name| self.names.names(tie).contains(name))
        };
        let by_weight =
            |a: &TerrainId, b: &TerrainId| self.prices.weight(*a).total_cmp(&self.prices.weight(*b));
        terrains.iter().copied().filter(is_in_tie).max_by(by_weight).unwrap_or(self.closed)
    }
}
