//! The places where other edges meet the edge that is being walked, in exact order along it.

use std::cmp::Ordering;

use crate::interrupt;
use crate::shape::{ChainId, Edge};
use crate::sphere::reference::heading;
use crate::sphere::{Arc, Ray, Sign, order_of_crossings};

/// Where on the walked edge a station is.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    Vertex(Ray),
    /// Where this arc crosses from right to left. The point itself is never computed.
    Crossing(Arc),
}

/// Which way a spoke leaves the walked edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bearing {
    Ahead,
    Left,
    Behind,
    Right,
    /// A single point leads nowhere.
    Nowhere,
}

/// One *spoke*: an edge that leaves a station in one direction. An edge that passes through the
/// station gives two.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub place: Place,
    /// Which of the compared shapes it belongs to.
    pub owner: u8,
    pub chain: ChainId,
    /// Runs through the station, and ends beyond it.
    pub spoke: Arc,
    pub bearing: Bearing,
}

#[derive(Default)]
pub struct Stations {
    walked: Option<Arc>,
    /// Those at the edge's start, those within it and those at its end. Keeping the ends apart
    /// leaves nothing to sort for most edges.
    events: [Vec<Event>; 3],
}

impl Stations {
    pub fn start(&mut self, walked: Arc) {
        self.walked = Some(walked);
        self.events.iter_mut().for_each(Vec::clear);
    }

    fn walked(&self) -> Arc {
        self.walked.expect("a walk has been started")
    }

    /// Notes wherever `edge` meets the walked one.
    pub fn add(&mut self, owner: u8, edge: Edge) {
        let (walked, arc) = (self.walked(), edge.arc);
        let mut note = |place, spoke| {
            let part = match place {
                Place::Vertex(vertex) if vertex == walked.from => 0,
                Place::Vertex(vertex) if vertex == walked.to => 2,
                _ => 1,
            };
            self.events[part].push(Event {
                place,
                owner,

                chain: edge.chain,
                spoke,
                bearing: Bearing::Nowhere,
            });
        };
        let spokes = [arc, arc.reversed()];
        // Most contacts are neighbours that share one end and lead elsewhere.
        for spoke in spokes {
            let shares_end = spoke.from == walked.from || spoke.from == walked.to;
            if shares_end && walked.side(spoke.to) != Sign::Zero {
                return note(Place::Vertex(spoke.from), spoke);
            }
        }
        for spoke in &spokes[..if arc.is_point() { 1 } else { 2 }] {
            if walked.holds(spoke.from) {
                note(Place::Vertex(spoke.from), *spoke);
            }
        }
        for &end in &[walked.from, walked.to][..if walked.is_point() { 1 } else { 2 }] {
            if arc.spans(end) && arc.side(end) == Sign::Zero {
                spokes
                    .iter()
                    .for_each(|&spoke| note(Place::Vertex(end), spoke));
            }
        }
        if walked.crosses(arc) {
            let leftward = spokes[usize::from(walked.side(arc.to) == Sign::Negative)];
            spokes
                .iter()
                .for_each(|&spoke| note(Place::Crossing(leftward), spoke));
        }
    }

    /// Orders the stations and takes each spoke's bearing. Returns the direction that bearings are
    /// taken from: the walked edge, or any spoke if that is a single point.
    pub fn sort(&mut self) -> Arc {
        let walked = self.walked();
        let mut directions = std::iter::once(walked).chain(self.events[0].iter().map(|e| e.spoke));
        let direction = directions.find(|arc| !arc.is_point()).unwrap_or(walked);
        for event in self.events.iter_mut().flatten() {
            event.bearing = match direction.side(event.spoke.to) {
                _ if event.spoke.is_point() => Bearing::Nowhere,
                Sign::Positive => Bearing::Left,
                Sign::Negative => Bearing::Right,
                Sign::Zero if event.spoke.heading() == direction.heading() => Bearing::Ahead,
                Sign::Zero => Bearing::Behind,
            };
        }
        self.events[1].sort_unstable_by(|a, b| {
            interrupt::check();
            order(walked, a.place, b.place)
        });
        direction
    }

    /// Each station's events. The edge's ends are stations even if nothing meets them.
    pub fn iter(&self) -> impl Iterator<Item = &[Event]> {
        let walked = self.walked();
        let [first, within, last] = &self.events;
        let within = within.chunk_by(move |a, b| order(walked, a.place, b.place).is_eq());
        let last = (!walked.is_point()).then_some(&last[..]);
        std::iter::once(&first[..]).chain(within).chain(last)
    }
}

fn order(walked: Arc, a: Place, b: Place) -> Ordering {
    // What lies to the left of a leftward arc comes before its crossing.
    let against_crossing = |vertex, crossing: Arc| 0.cmp(&(crossing.side(vertex) as i8));
    match (a, b) {
        (Place::Vertex(a), Place::Vertex(b)) if a == b => Ordering::Equal,
        (Place::Vertex(a), Place::Vertex(b)) if heading(a, b) == walked.heading() => Ordering::Less,
        (Place::Vertex(_), Place::Vertex(_)) => Ordering::Greater,
        (Place::Vertex(a), Place::Crossing(b)) => against_crossing(a, b),
        (Place::Crossing(a), Place::Vertex(b)) => against_crossing(b, a).reverse(),
        (Place::Crossing(a), Place::Crossing(b)) => order_of_crossings(walked, a, b),
    }
}
