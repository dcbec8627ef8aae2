//! The one walk along an edge, which relations, validity and locating all read.
//!
//! It cuts the edge at each *station*, where other edges meet it, and says of each station and of
//! each *stretch* between two what every shape is there and on either side. It is exact: no
//! crossing is computed, and nothing is rounded. `README.md` beside this file has a picture.

use super::matrix::Location;
use super::station::{Event, Place, Stations};
use super::trace::Trace;
use crate::interrupt;
use crate::shape::{Edge, Rings, Shape};
use crate::sphere::{Arc, Ray};

/// A part of the walked edge. They alternate, and the first and the last are stations.
#[derive(Clone, Copy)]
pub(super) enum Step<'a> {
    Station(&'a [Event]),
    Stretch,
}

/// What one shape is on a stretch, and on its left and right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    pub on: Location,
    pub sides: [Location; 2],
}

/// A stretch of an edge: where it lies in a shape, and the station at which it ends.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    pub location: Location,
    pub end: Place,
}

impl Trace<'_> {
    pub(super) fn label(&self) -> Label {
        let sides = self.sides();
        Label {
            on: self.location_ahead(sides),
            sides,
        }
    }
}

/// Walks among `N` shapes. Its buffers serve edge after edge.
pub struct Walk<'a, const N: usize> {
    shapes: [&'a Shape; N],
    stations: Stations,
    /// For each shape, its edges that meet the edge to walk.
    pub(super) contacts: [Vec<Edge>; N],
    /// Whether a polygon that has collapsed to lines or points counts as interior.
    minds_collapse: bool,
}

impl<'a, const N: usize> Walk<'a, N> {
    pub fn new(shapes: [&'a Shape; N]) -> Self {
        Self {
            shapes,
            stations: Stations::default(),
            contacts: shapes.map(|_| Vec::new()),
            minds_collapse: false,
        }
    }

    pub(super) fn minding_collapse(self, minds_collapse: bool) -> Self {
        Self {
            minds_collapse,
            ..self
        }
    }

    /// Walks `arc` past the [`Self::contacts`], from the `rings` around its start, and returns the
    /// rings around its end.
    pub(super) fn along(
        &mut self,
        arc: Arc,
        rings: [Rings; N],
        mut visit: impl FnMut(Step, &[Trace; N]),
    ) -> [Rings; N] {
        self.stations.start(arc);
        for (owner, contacts) in (0..).zip(&self.contacts) {
            contacts
                .iter()
                .for_each(|&edge| self.stations.add(owner, edge));
        }
        let direction = self.stations.sort();
        let mut owner = 0;
        let mut traces = rings.map(|rings| {
            owner += 1;
            Trace::new(
                self.shapes[owner - 1],
                owner as u8 - 1,
                rings,
                self.minds_collapse,
            )
        });
        let mut last = None;
        for events in self.stations.iter() {
            interrupt::check();
            if last.replace(events).is_none() {
                traces
                    .iter_mut()
                    .for_each(|trace| trace.begin(direction, arc.from, events));
            } else {
                visit(Step::Stretch, &traces);
                traces.iter_mut().for_each(|trace| trace.pass(events));
            }
            visit(Step::Station(events), &traces);
        }
        traces.map(|trace| trace.finish(direction, arc.to, last.unwrap_or_default()))
    }

    /// Takes the edges through `point` as the contacts, and gives the rings near it.
    fn survey(&mut self, point: Ray) -> [Rings; N] {
        std::array::from_fn(|owner| {
            self.contacts[owner].clear();
            self.shapes[owner].survey(point, &mut self.contacts[owner])
        })
    }

    /// Where `point` lies in each shape.
    #[inline]
    pub fn at(&mut self, point: Ray) -> [Location; N] {
        let rings = self.survey(point);
        let mut locations = rings
            .each_ref()
            .map(|rings| Location::of_side(rings.is_area()));
        if self.contacts.iter().any(|contacts| !contacts.is_empty()) {
            self.along(Arc::new(point, point), rings, |step, traces| {
                if let Step::Station(events) = step {
                    locations = traces.each_ref().map(|trace| trace.location_at(events));
                }
            });
        }
        locations
    }
}

impl Walk<'_, 1> {
    /// Visits each stretch of an edge of the shape itself.
    pub(super) fn stretches(&mut self, edge: Edge, mut visit: impl FnMut(&Trace)) {
        let [shape] = self.shapes;
        self.contacts[0].clear();
        shape.edges_meeting(edge.arc, |_| true, &mut self.contacts[0]);
        self.along(
            edge.arc,
            [shape.rings_around(edge.arc.from)],
            |step, [trace]| {
                if matches!(step, Step::Stretch) {
                    visit(trace);
                }
            },
        );
    }

    /// Appends the stretches of any `arc` in order, or none if it meets no edge of the shape. A single
    /// point is one stretch.
    pub fn passages(&mut self, arc: Arc, passages: &mut Vec<Passage>) {
        let [shape] = self.shapes;
        self.contacts[0].clear();
        shape.edges_meeting(arc, |_| true, &mut self.contacts[0]);
        if self.contacts[0].is_empty() {
            return;
        }
        let (rings, _) = shape.rings_for_walk(arc.from, &self.contacts[0]);
        let mut ahead = None;
        self.along(arc, [rings], |step, [trace]| match step {
            Step::Stretch => ahead = Some(trace.label().on),
            Step::Station(events) => {
                let end = events
                    .first()
                    .map_or(Place::Vertex(arc.to), |own| own.place);
                let here = arc.is_point().then(|| trace.location_at(events));
                if let Some(location) = ahead.or(here) {
                    crate::memory::push(passages, Passage { location, end });
                }
            }
        });
    }
}
