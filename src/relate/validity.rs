//! Validity by the OGC's rules, applied on the sphere. Nothing else in atoll depends on it.
//!
//! One thing is excused: a file that cuts an area open along the 180th meridian is valid on the
//! flat map that it was made for, and stays valid here although the cut's two sides meet.

use std::collections::HashMap;
use std::fmt;

use smallvec::SmallVec;

use super::matrix::Location;
use super::station::Stations;
use super::trace::Trace;
use crate::error::Result;
use crate::geometry::{self, Geometry, Kind};
use crate::interrupt;
use crate::shape::{Edge, Element, Shape};
use crate::sphere::{LonLat, Ray};

/// What is wrong and where, in the words that users of GEOS know.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flaw {
    pub reason: &'static str,
    pub place: LonLat,
}

const TOO_FEW_POINTS: &str = "Too few points in geometry component";
const SELF_INTERSECTION: &str = "Self-intersection";
const RING_SELF_INTERSECTION: &str = "Ring Self-intersection";
const HOLE_OUTSIDE_SHELL: &str = "Hole lies outside shell";
const NESTED_HOLES: &str = "Holes are nested";
const NESTED_SHELLS: &str = "Nested shells";
const DISCONNECTED_INTERIOR: &str = "Interior is disconnected";

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let short = |degrees: f64| (degrees * 1e12).round() / 1e12 + 0.0;
        write!(
            f,
            "{}[{} {}]",
            self.reason,
            short(self.place.lon),
            short(self.place.lat)
        )
    }
}

type Checked = std::result::Result<(), Flaw>;

fn flaw(reason: &'static str, vertex: Ray) -> Checked {
    let place = vertex.degrees();
    Err(Flaw { reason, place })
}

pub fn first_flaw(geometry: Geometry) -> Result<Option<Flaw>> {
    Ok(check(geometry.whole()?).err())
}

fn check(value: geometry::Part) -> Checked {
    match value.kind() {
        Kind::Point | Kind::MultiPoint => Ok(()),
        Kind::LineString => value.paths().try_for_each(check_line),
        Kind::Polygon => check_rings(&Shape::of_paths(value.paths())),
        Kind::MultiPolygon => {
            check_rings(&Shape::of_paths(value.members().flat_map(|m| m.paths())))
        }
        // The members of a collection may overlap.
        Kind::MultiLineString | Kind::GeometryCollection => value.members().try_for_each(check),
    }
}

fn check_line(line: geometry::Path) -> Checked {
    let first = line.coordinates.get(0).ray();
    let moves = |(step, vertex): (usize, LonLat)| {
        interrupt::check_at(step);
        vertex.ray() != first
    };
    if line.coordinates.iter().enumerate().any(moves) {
        Ok(())
    } else {
        flaw(TOO_FEW_POINTS, first)
    }
}

/// A place where a ring touches another.
struct Touch {
    edge: Edge,
    vertex: Ray,
    is_at_cut: bool,
}

fn check_rings(shape: &Shape) -> Checked {
    for (strand, ring) in shape.strands() {
        let mut edges = ring.edges().map(|vertex| Edge { vertex, strand });
        // The whole globe is a shell of nothing but cuts.
        if ring.edge_count < 3 && !edges.all(|edge| is_cut(shape, edge)) {
            return flaw(TOO_FEW_POINTS, shape.ray(ring.first_vertex));
        }
    }
    let mut touches = Vec::new();
    for (strand, ring) in shape.strands() {
        for vertex in ring.edges() {
            check_contacts(shape, Edge { vertex, strand }, &mut touches)?;
        }
    }
    check_nesting(shape, &touches)?;
    check_connection(shape, &touches)
}

/// Rings may meet only at single points, and none may meet itself.
fn check_contacts(shape: &Shape, edge: Edge, touches: &mut Vec<Touch>) -> Checked {
    interrupt::check();
    let arc = shape.arc(edge);
    let mut contacts = SmallVec::<[Edge; 8]>::new();
    shape.edges_meeting(arc, |_| true, |contact| contacts.push(contact));
    let first_touch = touches.len();
    let cuts: SmallVec<[Edge; 2]> = contacts
        .iter()
        .copied()
        .filter(|&contact| is_cut(shape, contact))
        .collect();
    if cuts.contains(&edge) {
        return Ok(());
    }
    for contact in contacts.into_iter().filter(|&contact| contact != edge) {
        let other = shape.arc(contact);
        let own_ends = [arc.from, arc.to]
            .into_iter()
            .filter(|&end| other.holds(end));
        let mut common = own_ends.chain(
            [other.from, other.to]
                .into_iter()
                .filter(|&end| arc.holds(end)),
        );
        let Some(vertex) = common.next() else {
            let (reason, place) = (SELF_INTERSECTION, LonLat::of(arc.crossing_with(other)));
            return Err(Flaw { reason, place });
        };
        if common.any(|second| second != vertex) {
            return flaw(SELF_INTERSECTION, vertex);
        }
        let is_at_cut = cuts.iter().any(|&cut| shape.arc(cut).holds(vertex));
        let steps = contact.vertex.abs_diff(edge.vertex);
        if contact.strand != edge.strand {
            if touches[first_touch..]
                .last()
                .is_none_or(|last| last.vertex != vertex)
            {
                touches.push(Touch {
                    edge,
                    vertex,
                    is_at_cut,
                });
            }
        } else if !is_at_cut && steps != 1 && steps != shape.strand(edge.strand).edge_count - 1 {
            return flaw(RING_SELF_INTERSECTION, vertex);
        }
    }
    Ok(())
}

fn is_on_180th_meridian(vertex: Ray) -> bool {
    vertex.0.y == 0.0 && vertex.0.x <= 0.0
}

/// Whether `edge` only cuts the area open along the 180th meridian, as flat maps must.
fn is_cut(shape: &Shape, edge: Edge) -> bool {
    let arc = shape.arc(edge);
    let mut is_cut = false;
    if is_on_180th_meridian(arc.from) && is_on_180th_meridian(arc.to) {
        visit_stretches(shape, edge, &mut Stations::default(), |trace| {
            is_cut |= trace.sides() == [Location::Interior; 2];
        });
    }
    is_cut
}

fn visit_stretches(
    shape: &Shape,
    edge: Edge,
    stations: &mut Stations,
    mut visit: impl FnMut(&Trace),
) {
    interrupt::check();
    let arc = shape.arc(edge);
    stations.start(arc);
    shape.edges_meeting(arc, |_| true, |contact| stations.add(0, shape, contact));
    let direction = stations.sort();
    let mut trace = Trace::new(shape, 0, shape.rings_around(arc.from));
    let mut stations = stations.iter().peekable();
    trace.begin(direction, arc.from, stations.next().unwrap_or_default());
    loop {
        visit(&trace);
        match stations.next() {
            Some(events) if stations.peek().is_some() => trace.pass(events),
            _ => return,
        }
    }
}

/// Each ring must stay within the same other rings all the way round, and they the right ones.
fn check_nesting(shape: &Shape, mut touches: &[Touch]) -> Checked {
    let mut stations = Stations::default();
    for (strand, ring) in shape.strands() {
        interrupt::check();
        let start = shape
            .vertices(ring)
            .find(|&vertex| !is_on_180th_meridian(vertex))
            .unwrap_or(shape.ray(ring.first_vertex));
        let count = touches.partition_point(|touch| touch.edge.strand == strand);
        let own = touches.split_off(..count).unwrap_or_default();
        let mut around = own
            .is_empty()
            .then(|| shape.rings_around(start).without(strand));
        for touch in own
            .chunk_by(|a, b| a.edge == b.edge)
            .map(|on_edge| &on_edge[0])
        {
            let mut crosses = false;
            visit_stretches(shape, touch.edge, &mut stations, |trace| {
                let rings = trace.rings_on_left().without(strand);
                crosses |= *around.get_or_insert_with(|| rings.clone()) != rings;
            });
            if crosses {
                return flaw(SELF_INTERSECTION, touch.vertex);
            }
        }
        let around = around.unwrap_or_default();
        let kin = || {
            around
                .iter()
                .filter(|&other| shape.strand(other).shell == ring.shell)
        };
        let is_in_shell = kin().any(|other| other == ring.shell);
        let own_hole = kin().find(|&other| other != ring.shell);
        match (ring.element, own_hole) {
            (Element::Hole, _) if !is_in_shell => return flaw(HOLE_OUTSIDE_SHELL, start),
            (Element::Hole, Some(_)) => return flaw(NESTED_HOLES, start),
            (_, Some(hole)) => {
                return flaw(
                    HOLE_OUTSIDE_SHELL,
                    shape.ray(shape.strand(hole).first_vertex),
                );
            }
            _ if around.polygons(shape).any(|shell| shell != ring.shell) => {
                return flaw(NESTED_SHELLS, start);
            }
            _ => {}
        }
    }
    Ok(())
}

/// A polygon's rings cut its interior apart if they touch each other in a cycle.
fn check_connection(shape: &Shape, touches: &[Touch]) -> Checked {
    let mut leaders: Vec<u32> = (0..shape.strand_count() as u32).collect();
    // For each place in a polygon, the first and the last ring seen there. Rings come in order.
    let mut places = HashMap::<_, [u32; 2]>::new();
    for &Touch { edge, vertex, .. } in touches.iter().filter(|touch| !touch.is_at_cut) {
        interrupt::check();
        let bits = vertex.0.to_array().map(|value| (value + 0.0).to_bits());
        let [first, last] = places
            .entry((shape.strand(edge.strand).shell, bits))
            .or_insert([edge.strand; 2]);
        if std::mem::replace(last, edge.strand) != edge.strand {
            let [a, b] = [*first, edge.strand].map(|ring| leader(&mut leaders, ring));
            if a == b {
                return flaw(DISCONNECTED_INTERIOR, vertex);
            }
            leaders[b as usize] = a;
        }
    }
    Ok(())
}

fn leader(leaders: &mut [u32], mut ring: u32) -> u32 {
    while leaders[ring as usize] != ring {
        let next = leaders[ring as usize];
        leaders[ring as usize] = leaders[next as usize];
        ring = next;
    }
    ring
}
