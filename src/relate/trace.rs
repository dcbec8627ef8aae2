//! What one shape is on and beside an edge, as a walk passes the edge's stations.
//!
//! The walker keeps just to the left of the edge and knows which rings enclose it. A ring's spoke
//! to the left toggles that ring. The rings that run along the edge tell the left from the right.

use smallvec::SmallVec;

use super::matrix::Location;
use super::station::{Bearing, Event};
use crate::interrupt;
use crate::shape::{ChainId, Element, Rings, Shape};
use crate::sphere::reference::heading;
use crate::sphere::{Arc, Ray, Sign};

pub struct Trace<'a> {
    shape: &'a Shape,
    owner: u8,
    left: Rings,
    right: Rings,
    /// How many edges of rings, and of lines, lie on the stretch ahead.
    rings_along: i32,
    lines_along: i32,
    /// Each ring that has joined the walked edge or left it, where collapsed polygons matter.
    joins: Option<SmallVec<[(ChainId, i32); 4]>>,
}

impl<'a> Trace<'a> {
    /// `rings` enclose the first station, moved a little toward the reference point.
    pub fn new(shape: &'a Shape, owner: u8, rings: Rings, minds_collapse: bool) -> Self {
        Self {
            shape,
            owner,
            left: rings,
            right: Rings::default(),
            rings_along: 0,
            lines_along: 0,
            joins: minds_collapse.then(SmallVec::new),
        }
    }

    fn own<'e>(&self, events: &'e [Event]) -> impl Iterator<Item = &'e Event> + use<'e> {
        let owner = self.owner;
        events.iter().filter(move |event| event.owner == owner)
    }

    /// Leaves the first station, which is at `start`.
    pub fn begin(&mut self, direction: Arc, start: Ray, events: &[Event]) {
        self.swing(direction, start, events);
        self.right = self.left.clone();
        for event in self
            .own(events)
            .filter(|event| event.bearing == Bearing::Ahead)
        {
            self.count_along(event, 1);
            if event.chain.element.is_ring() {
                self.right.toggle(event.chain);
            }
        }
    }

    /// Passes any later station.
    pub fn pass(&mut self, events: &[Event]) {
        for event in self.own(events) {
            match event.bearing {
                Bearing::Ahead => self.count_along(event, 1),
                Bearing::Behind => self.count_along(event, -1),
                Bearing::Left if event.chain.element.is_ring() => self.left.toggle(event.chain),
                Bearing::Right if event.chain.element.is_ring() => self.right.toggle(event.chain),
                _ => {}
            }
        }
    }

    /// After passing the last station, which is at `end`: the rings for a trace that begins there.
    pub fn finish(mut self, direction: Arc, end: Ray, events: &[Event]) -> Rings {
        self.swing(direction, end, events);
        self.left
    }

    fn count_along(&mut self, event: &Event, change: i32) {
        if event.chain.element.is_ring() {
            self.rings_along += change;
            self.joins
                .iter_mut()
                .for_each(|joins| joins.push((event.chain, change)));
        } else {
            self.lines_along += change;
        }
    }

    /// Swings about `vertex` between the way to the reference point and the left of `direction`.
    fn swing(&mut self, direction: Arc, vertex: Ray, events: &[Event]) {
        let reference_is_left = direction.heading() == Sign::Positive;
        for event in self
            .own(events)
            .filter(|event| event.chain.element.is_ring())
        {
            let is_left_of_way = || heading(event.spoke.to, vertex) == Sign::Positive;
            let is_swept = match event.bearing {
                Bearing::Left => reference_is_left && !is_left_of_way(),
                Bearing::Right => !reference_is_left && is_left_of_way(),
                Bearing::Ahead => !reference_is_left,
                Bearing::Behind | Bearing::Nowhere => false,
            };
            if is_swept {
                self.left.toggle(event.chain);
            }
        }
    }

    pub fn rings_on_left(&self) -> &Rings {
        &self.left
    }

    pub fn rings_on_right(&self) -> &Rings {
        &self.right
    }

    /// Whether a collapsed polygon that counts as interior runs along the stretch ahead.
    fn is_collapsed_along(&self) -> bool {
        let joins = self
            .joins
            .iter()
            .flatten()
            .filter(|(ring, _)| self.shape.is_collapsed(*ring));
        joins.map(|(_, change)| change).sum::<i32>() > 0
    }

    /// Where the left and the right of the stretch ahead lie.
    pub fn sides(&self) -> [Location; 2] {
        [&self.left, &self.right].map(|rings| Location::of_side(rings.is_area()))
    }

    /// Where the stretch ahead lies, given its `sides`.
    pub fn location_ahead(&self, sides: [Location; 2]) -> Location {
        if sides == [Location::Interior; 2] {
            Location::Interior
        } else if self.rings_along > 0 {
            let is_collapsed = sides == [Location::Exterior; 2] && self.is_collapsed_along();
            if is_collapsed {
                Location::Interior
            } else {
                Location::Boundary
            }
        } else {
            Location::of_side(self.lines_along > 0)
        }
    }

    /// Where the station just passed lies.
    pub fn location_at(&self, events: &[Event]) -> Location {
        let any =
            |test: fn(Element) -> bool| self.own(events).any(|event| test(event.chain.element));
        let is_all_round = |is_area| {
            self.left.is_area() == is_area
                && self.right.is_area() == is_area
                && self.is_all_round(is_area, &self.left, Bearing::Left, events)
                && self.is_all_round(is_area, &self.right, Bearing::Right, events)
        };
        let is_collapsed = || {
            let rings = self
                .own(events)
                .map(|event| event.chain)
                .filter(|chain| chain.element.is_ring());
            self.joins.is_some()
                && is_all_round(false)
                && (self.is_collapsed_along() || { rings }
                    .any(|ring| self.shape.is_collapsed(ring)))
        };
        if is_all_round(true) || is_collapsed() {
            Location::Interior
        } else if self.rings_along > 0 || any(|e| e.is_ring() || e == Element::LineEnds) {
            Location::Boundary
        } else {
            Location::of_side(self.lines_along > 0 || any(|_| true))
        }
    }

    /// Sweeps one side of the station from ahead to behind, to see if every sector is area, or none.
    fn is_all_round(&self, is_area: bool, ahead: &Rings, side: Bearing, events: &[Event]) -> bool {
        let on_side = |event: &&Event| event.bearing == side && event.chain.element.is_ring();
        let mut spokes: SmallVec<[&Event; 4]> = self.own(events).filter(on_side).collect();
        let turn = |a: &Event, b: &Event| {
            interrupt::check();
            let anticlockwise = 0.cmp(&(a.spoke.side(b.spoke.to) as i8));
            if side == Bearing::Left {
                anticlockwise
            } else {
                anticlockwise.reverse()
            }
        };
        spokes.sort_unstable_by(|a, b| turn(a, b));
        let mut rings = ahead.clone();
        spokes.chunk_by(|a, b| turn(a, b).is_eq()).all(|bundle| {
            bundle.iter().for_each(|event| rings.toggle(event.chain));
            rings.is_area() == is_area
        })
    }
}
