//! The height of a surface along a line: the upper envelope of the triangles that the line passes over.
//!
//! Points here are a distance along the line, and a height.

use glam::DVec2;

/// Distances that differ by less than this share of the tolerance are the same.
const SAME_DISTANCE: f64 = 1e-6;

/// The part of the line that lies over one triangle.
#[derive(Clone, Copy)]
pub(super) struct Section {
    start: DVec2,
    end: f64,
    slope: f64,
}

impl Section {
    /// `None` if it has no length.
    pub fn between(a: DVec2, b: DVec2) -> Option<Self> {
        let (start, end) = if a.x < b.x { (a, b) } else { (b, a) };
        (start.x < end.x).then(|| Self { start, end: end.x, slope: (end.y - start.y) / (end.x - start.x) })
    }

    fn at(&self, distance: f64) -> DVec2 {
        DVec2::new(distance, self.start.y + self.slope * (distance - self.start.x))
    }
}

/// Its buffers are reused from line to line.
#[derive(Default)]
pub(super) struct Profile {
    /// The line's own height at its start, and its slope. Only what is within `reach` of the line counts.
    line: [f64; 2],
    reach: f64,
    tolerance: f64,
    sections: Vec<Section>,
    active: Vec<Section>,
    envelope: Vec<DVec2>,
}

impl Profile {
    pub fn restart(&mut self, line: [f64; 2], reach: f64, tolerance: f64) {
        (self.line, self.reach, self.tolerance) = (line, reach, tolerance);
        self.envelope.clear();
    }

    /// Adds a point of the surface, beyond all that has been added.
    pub fn add_point(&mut self, point: DVec2) {
        match &mut self.envelope[..] {
            [.., before, last] if before.y == point.y && last.y == point.y => *last = point,
            _ => self.envelope.push(point),
        }
    }

    /// Adds as much of a section as is between two distances, and within reach of the line.
    pub fn add_section(&mut self, section: Section, [first, last]: [f64; 2]) {
        let (mut start, mut end) = (section.start.x.max(first), section.end.min(last));
        if start >= end {
            return;
        }
        for sign in [1.0, -1.0] {
            let room = |at: f64| self.reach - sign * (section.at(at).y - self.line[0] - self.line[1] * at);
            let (at_start, at_end) = (room(start), room(end));
            let limit = || start + (end - start) * at_start / (at_start - at_end);
            match (at_start < 0.0, at_end < 0.0) {
                (true, true) => return,
                (true, false) => start = limit(),
                (false, true) => end = limit(),
                (false, false) => {}
            }
        }
        self.sections.push(Section { start: section.at(start), end, ..section });
    }

    /// Visits few points whose line is within the tolerance of the surface. It goes straight over any gap.
    ///
    /// `height_in_gap` gives the height of the start (0) or the end (1), if that is over a gap.
    pub fn trace(&mut self, length: f64, height_in_gap: impl Fn(usize) -> f64, visit: impl FnMut(DVec2)) {
        let slack = SAME_DISTANCE * self.tolerance;
        match self.envelope.first_mut().filter(|first| first.x <= slack) {
            Some(first) => first.x = 0.0,
            None => self.envelope.insert(0, DVec2::new(0.0, height_in_gap(0))),
        }
        match self.envelope[1..].last_mut().filter(|last| last.x >= length - slack) {
            Some(last) => last.x = length,
            None => self.envelope.push(DVec2::new(length, height_in_gap(1))),
        }
        simplify(&self.envelope, self.tolerance, visit);
    }

    /// Adds the upper envelope of the sections since the last call.
    ///
    /// Where that is under the floor's `least` height it is down a crack, and is raised. A stretch that is longer
    /// than a `stride` is raised only as a whole, or one end would lift the rest of it off the ground.
    pub fn end_sections(&mut self, stride: f64, mut least: impl FnMut(f64) -> Option<f64>) {
        let first = self.envelope.len();
        self.add_envelope();
        let (points, tolerance) = (&mut self.envelope[..], self.tolerance);
        let mut raised = |point: DVec2| least(point.x).filter(|&least| least > point.y + tolerance);
        let mut is_previous_raised = false;
        for index in first..points.len() {
            let here = points[index];
            let height = raised(here).filter(|_| {
                let is_near = |other: &DVec2| (other.x - here.x).abs() <= stride;
                (index == 0 || is_previous_raised || is_near(&points[index - 1]))
                    && points.get(index + 1).is_none_or(|next| is_near(next) || raised(*next).is_some())
            });
            (points[index].y, is_previous_raised) = (height.unwrap_or(here.y), height.is_some());
        }
    }

    fn add_envelope(&mut self) {
        let slack = SAME_DISTANCE * self.tolerance;
        self.sections.sort_unstable_by(|a, b| a.start.x.total_cmp(&b.start.x));
        self.active.clear();
        let mut waiting = self.sections.drain(..).peekable();
        let mut here = 0.0;
        loop {
            let ahead = here + slack;
            self.active.extend(std::iter::from_fn(|| waiting.next_if(|section| section.start.x <= ahead)));
            self.active.retain(|section| section.end > ahead);
            let next_start = waiting.peek().map(|section| section.start.x);
            let highest = self.active.iter().max_by(|a, b| a.at(ahead).y.total_cmp(&b.at(ahead).y));
            let Some(top) = highest else {
                let Some(start) = next_start else { return };
                here = start;
                continue;
            };
            let steeper = self.active.iter().filter(|other| other.slope > top.slope);
            let overtaken = steeper
                .map(|other| ahead + (top.at(ahead).y - other.at(ahead).y) / (other.slope - top.slope));
            let until = overtaken.chain(next_start).fold(top.end, f64::min).max(here.next_up());
            if self.envelope.last().is_none_or(|last| !last.abs_diff_eq(top.at(here), slack)) {
                self.envelope.push(top.at(here));
            }
            self.envelope.push(top.at(until));
            here = until;
        }
    }
}

/// Visits the ends, and enough points between them to pass within `tolerance` above or below the rest.
fn simplify(points: &[DVec2], tolerance: f64, mut visit: impl FnMut(DVec2)) {
    let any_slope = (f64::NEG_INFINITY, f64::INFINITY);
    // The slopes from the anchor that pass near all the points since.
    let (mut anchor, mut slopes) = (points[0], any_slope);
    visit(anchor);
    for &[previous, point] in points.array_windows() {
        let offset = point - anchor;
        if offset.x > 0.0 && !(slopes.0 * offset.x..=slopes.1 * offset.x).contains(&offset.y) {
            (anchor, slopes) = (previous, any_slope);
            visit(anchor);
        }
        let offset = point - anchor;
        if offset.x > 0.0 {
            let limits = (DVec2::new(-tolerance, tolerance) + offset.y) / offset.x;
            slopes = (slopes.0.max(limits.x), slopes.1.min(limits.y));
        } else if offset.y.abs() > tolerance {
            anchor = point;
            visit(anchor);
        }
    }
    points.last().copied().filter(|&last| last != anchor).into_iter().for_each(visit);
}
