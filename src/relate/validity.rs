//! Validity by the OGC's rules, applied on the sphere. Nothing else in atoll depends on it.
//!
//! One thing is excused: a file that cuts an area open along the 180th meridian is valid on the
//! flat map that it was made for, and stays valid here although the cut's two sides meet.

use std::collections::HashMap;
use std::fmt;

use smallvec::SmallVec;

use super::matrix::Location;
use super::walk::Walk;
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
        Kind::Polygon => check_polygons(|| value.paths()),
        Kind::MultiPolygon => check_polygons(|| value.members().flat_map(|member| member.paths())),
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

pub(super) fn check_polygons<'a, P: Iterator<Item = geometry::Path<'a>>>(
    rings: impl Fn() -> P,
) -> Checked {
    let shape = &Shape::of_paths(rings());
    let outline = shape.outline();
    for ring in outline.chains() {
        // The whole globe is a shell of nothing but cuts.
        if ring.edges.len() < 3 && !outline.edges(ring).all(|edge| is_cut(shape, edge)) {
            return flaw(TOO_FEW_POINTS, outline.vertices(ring)[0]);
        }
    }
    let (mut touches, mut contacts) = (Vec::new(), Vec::new());
    for ring in outline.chains() {
        for edge in outline.edges(ring).filter(|&edge| !shape.is_lone(edge)) {
            contacts.clear();
            shape.edges_meeting(edge.arc, |_| true, &mut contacts);
            check_contacts(shape, edge, &contacts, &mut touches)?;
        }
    }
    rings().try_for_each(check_spikes_on_meridian)?;
    check_nesting(shape, &touches)?;
    check_connection(shape, &touches)
}

/// A cut may turn back at a pole, or where it goes from 180 to -180. Elsewhere that is a spike.
fn check_spikes_on_meridian(ring: geometry::Path) -> Checked {
    let vertices = ring.coordinates;
    let count = vertices.len() - 1;
    for at in (0..count).filter(|&at| vertices.get(at).lon.abs() == 180.0) {
        interrupt::check();
        let (tip, before) = (vertices.get(at), vertices.get((at + count - 1) % count));
        if before.ray() == tip.ray() || tip.lat.abs() == 90.0 {
            continue;
        }
        let mut onward = (1..=count).flat_map(|step| {
            // The ring's first vertex is spelled twice.
            let closing = (at + step == count).then_some(count);
            closing.into_iter().chain([(at + step) % count])
        });
        let after = onward
            .find(|&next| vertices.get(next) != tip)
            .map_or(tip, |next| vertices.get(next));
        let is_respelled = at == 0 && vertices.get(count) != tip;
        let rise = |end: LonLat| {
            if is_on_180th_meridian(end.ray()) {
                end.lat - tip.lat
            } else {
                0.0
            }
        };
        if !is_respelled && rise(before) * rise(after) > 0.0 {
            return flaw(SELF_INTERSECTION, tip.ray());
        }
    }
    Ok(())
}

/// Rings may meet only at single points, and none may meet itself.
fn check_contacts(
    shape: &Shape,
    edge: Edge,
    contacts: &[Edge],
    touches: &mut Vec<Touch>,
) -> Checked {
    interrupt::check();
    let arc = edge.arc;
    let first_touch = touches.len();
    let cuts: SmallVec<[Edge; 2]> = contacts
        .iter()
        .copied()
        .filter(|&contact| is_cut(shape, contact))
        .collect();
    if cuts.iter().any(|cut| cut.vertex == edge.vertex) {
        return Ok(());
    }
    for contact in contacts
        .iter()
        .filter(|contact| contact.vertex != edge.vertex)
    {
        let other = contact.arc;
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
        let is_at_cut = cuts.iter().any(|cut| cut.arc.holds(vertex));
        let steps = contact.vertex.abs_diff(edge.vertex);
        if contact.chain != edge.chain {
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
        } else if !is_at_cut
            && steps != 1
            && steps
                != shape.outline().chains()[edge.chain.number as usize]
                    .edges
                    .len() as u32
                    - 1
        {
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
    let (mut parts_area, mut is_bare) = (false, false);
    if is_on_180th_meridian(edge.arc.from) && is_on_180th_meridian(edge.arc.to) {
        Walk::new([shape]).stretches(edge, |trace| {
            parts_area |= trace.sides() == [Location::Interior; 2];
            is_bare |= trace.sides() == [Location::Exterior; 2];
        });
    }
    parts_area && !is_bare
}

/// Each ring must stay within the same other rings all the way round, and they the right ones.
fn check_nesting(shape: &Shape, mut touches: &[Touch]) -> Checked {
    let (outline, mut walk) = (shape.outline(), Walk::new([shape]));
    for chain in outline.chains() {
        interrupt::check();
        let (ring, vertices) = (chain.id, outline.vertices(chain));
        let start = *vertices
            .iter()
            .find(|&&vertex| !is_on_180th_meridian(vertex))
            .unwrap_or(&vertices[0]);
        let count = touches.partition_point(|touch| touch.edge.chain == ring);
        let own = touches.split_off(..count).unwrap_or_default();
        let mut around = own
            .is_empty()
            .then(|| shape.rings_near(start).without(ring));
        for touch in own
            .chunk_by(|a, b| a.edge.vertex == b.edge.vertex)
            .map(|on_edge| &on_edge[0])
        {
            let mut crosses = false;
            walk.stretches(touch.edge, |trace| {
                let rings = trace.rings_on_left().without(ring);
                crosses |= *around.get_or_insert_with(|| rings.clone()) != rings;
            });
            if crosses {
                return flaw(SELF_INTERSECTION, touch.vertex);
            }
        }
        let around = around.unwrap_or_default();
        let kin = || around.iter().filter(|other| other.shell == ring.shell);
        let is_in_shell = kin().any(|other| other.number == ring.shell);
        let own_hole = kin().find(|other| other.number != ring.shell);
        match (ring.element, own_hole) {
            (Element::Hole, _) if !is_in_shell => return flaw(HOLE_OUTSIDE_SHELL, start),
            (Element::Hole, Some(_)) => return flaw(NESTED_HOLES, start),
            (_, Some(hole)) => {
                return flaw(
                    HOLE_OUTSIDE_SHELL,
                    outline.vertices(&outline.chains()[hole.number as usize])[0],
                );
            }
            _ if around.polygons().any(|shell| shell != ring.shell) => {
                return flaw(NESTED_SHELLS, start);
            }
            _ => {}
        }
    }
    Ok(())
}

/// A polygon's rings cut its interior apart if they touch each other in a cycle.
fn check_connection(shape: &Shape, touches: &[Touch]) -> Checked {
    let mut leaders: Vec<u32> = (0..shape.outline().chains().len() as u32).collect();
    // For each place in a polygon, the first and the last ring seen there. Rings come in order.
    let mut places = HashMap::<_, [u32; 2]>::new();
    for &Touch { edge, vertex, .. } in touches.iter().filter(|touch| !touch.is_at_cut) {
        interrupt::check();

        let [first, last] = places
            .entry((edge.chain.shell, vertex.bits()))
            .or_insert([edge.chain.number; 2]);
        if std::mem::replace(last, edge.chain.number) != edge.chain.number {
            let [a, b] = [*first, edge.chain.number].map(|ring| leader(&mut leaders, ring));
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
