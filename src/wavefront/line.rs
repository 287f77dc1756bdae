//! The points of a path, as tracing back finds them.

use glam::DVec3;

use crate::subdivision::{Detail, DrapeCursor};

/// A point this near to a straight line, as a share of the line's length, is no bend.
pub(super) const STRAIGHT: f64 = 1e-11;

/// A segment that crosses a link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Jump {
    pub segment: usize,
    pub link: usize,
    pub cost: f64,
}

/// A polyline with a weight for each segment, built from its end backward.
#[derive(Clone, Debug, Default)]
pub(crate) struct Line {
    pub points: Vec<DVec3>,
    pub weights: Vec<f64>,
    pub jumps: Vec<Jump>,
    /// Points nearer than this are one point.
    rounding: f64,
}

impl Line {
    pub(super) fn restart(&mut self, end: DVec3, rounding: f64) {
        self.points.clear();
        self.weights.clear();
        self.jumps.clear();
        self.points.push(end);
        self.rounding = rounding;
    }

    /// Starts again with `ending`, which is in the order of travel and has no links.
    pub(super) fn restart_with(&mut self, ending: &Self) {
        self.restart(ending.points[ending.weights.len()], ending.rounding);
        self.prepend_line(ending);
    }

    /// Adds `earlier`, which is in the order of travel, has no links, and ends where the line so far begins.
    pub(super) fn prepend_line(&mut self, earlier: &Self) {
        for (&point, &weight) in earlier.points.iter().zip(&earlier.weights).rev() {
            self.prepend(point, weight);
        }
        self.points[self.weights.len()] = earlier.points[0];
    }

    /// Adds a segment from `point` to the line so far, merging it with the next if they are one.
    pub(super) fn prepend(&mut self, point: DVec3, weight: f64) {
        let last = self.points.len() - 1;
        let step = point - self.points[last];
        if step.length_squared() <= self.rounding * self.rounding {
            return;
        }
        if self.weights.last() == Some(&weight)
            && self.jumps.last().is_none_or(|jump| jump.segment + 1 < last)
        {
            let whole = point - self.points[last - 1];
            let length = whole.length();
            let is_between = (0.0..length * length).contains(&step.dot(whole));
            if is_between && step.cross(whole).length() <= length * (STRAIGHT * length + self.rounding) {
                self.points[last] = point;
                return;
            }
        }
        self.points.push(point);
        self.weights.push(weight);
    }

    /// Adds a link from `point` to the line so far.
    pub(super) fn prepend_jump(&mut self, point: DVec3, link: usize, cost: f64) {
        let span = point.distance(self.points[self.weights.len()]);
        self.jumps.push(Jump { segment: self.weights.len(), link, cost });
        self.points.push(point);
        self.weights.push(if span > 0.0 { cost / span } else { cost });
    }

    /// As [`Self::prepend`], for a point that must come back to the last bit.
    pub(super) fn prepend_exactly(&mut self, point: DVec3, weight: f64) {
        self.prepend(point, weight);
        self.points[self.weights.len()] = point;
    }

    /// Becomes `line`, laid on the real surface. Seen from above, the two are the same.
    pub(crate) fn drape(&mut self, line: &Self, detail: &Detail) {
        self.points.clear();
        self.weights.clear();
        self.jumps.clear();
        let (mut jumps, mut cursor) = (line.jumps.iter().peekable(), DrapeCursor::default());
        for (segment, (&ends, &weight)) in line.points.array_windows().zip(&line.weights).enumerate() {
            if let Some(jump) = jumps.next_if(|jump| jump.segment == segment) {
                if self.points.is_empty() {
                    self.points.push(detail.drape_point(ends[0]));
                }
                let landing = detail.drape_point(ends[1]);
                let span = landing.distance(self.points[self.weights.len()]);
                self.jumps.push(Jump { segment: self.weights.len(), ..*jump });
                self.points.push(landing);
                self.weights.push(if span > 0.0 { jump.cost / span } else { jump.cost });
                continue;
            }
            let mut is_start = true;
            detail.drape_segment(ends, &mut cursor, |point| {
                // A segment starts where the last one ended, unless there is a step just there.
                let is_repeat = |last: &DVec3| (last.z - point.z).abs() <= detail.tolerance;
                if !(std::mem::take(&mut is_start) && self.points.last().is_some_and(is_repeat)) {
                    self.weights.extend((!self.points.is_empty()).then_some(weight));
                    self.points.push(point);
                }
            });
        }
        if self.points.is_empty() {
            self.points.push(detail.drape_point(line.points[0]));
        }
        let mut first = 0;
        for end in self.jumps.iter().map(|jump| jump.segment + 1).chain([self.points.len()]) {
            detail.fill_dips(&mut self.points[first..end]);
            first = end;
        }
        self.drop_repeats();
    }

    /// Drops each segment that has no length, unless it is a link.
    fn drop_repeats(&mut self) {
        for segment in (0..self.weights.len()).rev() {
            let is_link = || self.jumps.iter().any(|jump| jump.segment == segment);
            if self.points[segment] == self.points[segment + 1] && !is_link() {
                self.points.remove(segment);
                self.weights.remove(segment);
                self.jumps.iter_mut().for_each(|jump| jump.segment -= usize::from(jump.segment > segment));
            }
        }
    }

    pub(super) fn reverse(&mut self) {
        self.points.reverse();
        self.weights.reverse();
        self.jumps.reverse();
        self.jumps.iter_mut().for_each(|jump| jump.segment = self.weights.len() - 1 - jump.segment);
    }
}
