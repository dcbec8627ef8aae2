//! DE-9IM, computed only as far as the question needs.
//!
//! The edges of two shapes cut the globe into points, stretches and faces, and each lies in one
//! cell of the matrix. Walking an edge classifies its points, its stretches and the faces beside
//! it, so walking all edges finds every cell. But between contacts a strand stays on one side of the
//! other shape, where it can only ever show a few cells. So the edges in contact are walked, and
//! the others only while they could show a cell that the question still waits for.

use std::cell::Cell;
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

use super::border::Twins;
use super::matrix::Location::{self, Boundary, Exterior, Interior};
use super::matrix::{Cells, Knowledge};
use super::relation::{Goal, Relation, Relationship};
use super::station::Stations;
use super::trace::Trace;
use crate::interrupt;
use crate::shape::Rings;
use crate::shape::{Edge, Element, Shape, Strand};
use crate::sphere::{Box3, Ray};

/// The whole matrix.
pub fn matrix(a: &Shape, b: &Shape) -> Cells {
    Comparison::new([a, b], Question::Cells(Cells::ALL)).run()
}

pub fn relationship(a: &Shape, b: &Shape) -> Relationship {
    let cells = Question::Cells(Cells::spelled(b"TTTTTTTT."));
    let known = Knowledge::complete(Comparison::new([a, b], cells).minding_collapse().run());
    let holds = |name: &Relationship| name.pattern().open(known) == Err(true);
    Relationship::ALL
        .into_iter()
        .find(holds)
        .unwrap_or(Relationship::Overlap)
}

pub fn holds(relation: Relation, a: &Shape, b: &Shape) -> bool {
    if let Some(answer) = answer_from_one_vertex(relation, a, b) {
        return answer;
    }
    let goal = relation.goal([a.dimension(), b.dimension()]);
    let mut comparison = Comparison::new([a, b], Question::Goal(&goal));
    if relation.minds_collapsed_polygons() {
        comparison = comparison.minding_collapse();
    }
    goal.open(Knowledge::complete(comparison.run())) == Err(true)
}

/// Most rows that reach the exact step straddle the window's edge, so one vertex often tells.
fn answer_from_one_vertex(relation: Relation, a: &Shape, b: &Shape) -> Option<bool> {
    let is_in = |shape: &Shape, other: &Shape| {
        (other.vertex_count() > 0).then(|| shape.locate(other.ray(0)) != Exterior)
    };
    match relation {
        Relation::Intersects if a.vertex_count() < b.vertex_count() => is_in(b, a)?.then_some(true),
        Relation::Intersects => is_in(a, b)?.then_some(true),
        Relation::Covers | Relation::Contains => (!is_in(a, b)?).then_some(false),
        Relation::CoveredBy | Relation::Within => (!is_in(b, a)?).then_some(false),
        _ => None,
    }
}

/// [`holds`] with a single point second, if locating it is enough to tell.
#[inline]
pub fn holds_for_point(relation: Relation, shape: &Shape, point: Ray) -> Option<bool> {
    let mut location = shape.locate(point);
    if location == Boundary && relation.minds_collapsed_polygons() && shape.lacks_interior() {
        location = Interior;
    }
    let found = Cells::of(location, Interior, 0);
    let possible = found | Cells::spelled(b"..T..T..T").in_any_dimension();
    relation.answer([shape.dimension(), 0], Knowledge { found, possible })
}

impl Shape {
    /// Whether it is nothing but collapsed polygons.
    fn lacks_interior(&self) -> bool {
        *self.lacks_interior.get_or_init(|| {
            let interior = Cells::of(Interior, Exterior, 0);
            let nothing = Shape::default();
            self.has_rings()
                && !Comparison::new([self, &nothing], Question::Cells(interior))
                    .run()
                    .meets(interior)
        })
    }
}

enum Question<'a> {
    Cells(Cells),
    Goal(&'a Goal),
}

/// Breaks once the question is answered.
type Progress = ControlFlow<()>;

struct Findings<'a> {
    question: Question<'a>,
    found: Cells,
    wanted: Cells,
    collapsed: [bool; 2],
}

impl Findings<'_> {
    fn as_counted(&self, mut cells: Cells) -> Cells {
        if self.collapsed[0] {
            cells = cells.first_boundary_as_interior();
        }
        if self.collapsed[1] {
            cells = cells.transposed().first_boundary_as_interior().transposed();
        }
        cells
    }

    fn add(&mut self, cells: Cells) -> Progress {
        self.found |= self.as_counted(cells);
        self.wanted = match self.question {
            Question::Cells(cells) => cells & !self.found,
            Question::Goal(goal) => {
                let (found, possible) = (self.found, Cells::ALL);
                goal.open(Knowledge { found, possible }).unwrap_or_default()
            }
        };
        if self.wanted.is_empty() {
            Break(())
        } else {
            Continue(())
        }
    }

    /// Whether an `element` of shape `owner` that lies wholly in `there` could show something new.
    fn wants(&self, owner: usize, element: Element, there: Location) -> bool {
        let cell = |own, dimension| Cells::of(own, there, dimension);
        let cells = match element {
            Element::Shell | Element::Hole => {
                cell(Interior, 2) | cell(Boundary, 1) | cell(Exterior, 2)
            }
            Element::Line => cell(Interior, 1),
            Element::Points => cell(Interior, 0),
            Element::LineEnds => cell(Boundary, 0),
        };
        let cells = if owner == 0 {
            cells
        } else {
            cells.transposed()
        };
        self.wanted.meets(self.as_counted(cells))
    }
}

struct Comparison<'a> {
    shapes: [&'a Shape; 2],
    findings: Findings<'a>,
    stations: Stations,
    /// Where the last walk ended and the rings there, which spare the next one locating its start.
    carried: Option<(Ray, [Rings; 2])>,
    /// The other shape's edges that meet the edge at hand.
    contacts: Vec<Edge>,
}

impl<'a> Comparison<'a> {
    fn new(shapes: [&'a Shape; 2], question: Question<'a>) -> Self {
        Self {
            shapes,
            findings: Findings {
                question,
                found: Cells::NONE,
                wanted: Cells::ALL,
                collapsed: [false; 2],
            },
            stations: Stations::default(),
            carried: None,
            contacts: Vec::new(),
        }
    }

    fn minding_collapse(mut self) -> Self {
        self.findings.collapsed = self.shapes.map(Shape::lacks_interior);
        self
    }

    fn run(mut self) -> Cells {
        let _ = self.search();
        self.findings.found
    }

    fn search(&mut self) -> Progress {
        // Without rings, this is the only face.
        let [a, b] = self
            .shapes
            .map(|shape| Location::of_side(shape.reference_is_in_area));
        self.findings.add(Cells::of(a, b, 2))?;
        let small = usize::from(self.shapes[1].vertex_count() < self.shapes[0].vertex_count());
        let mut touched = [Vec::new(), Vec::new()];
        self.walk_contacts(small, &mut touched)?;
        for owner in [small, 1 - small] {
            self.walk_inside(owner, &touched[owner])?;
            self.walk_outside(owner, &touched[owner])?;
        }
        Continue(())
    }

    /// Walks every edge that meets the other shape's edges, and lists them in order in `touched`.
    fn walk_contacts(&mut self, small: usize, touched: &mut [Vec<Edge>; 2]) -> Progress {
        let large = 1 - small;
        let (shape, other) = (self.shapes[small], self.shapes[large]);
        let mut shared = Vec::new();
        let mut distinct = 1024;
        let border: Cell<Option<Twins>> = Cell::new(None);
        let mut walk_if_touched = |edge: Edge| {
            if let Some(twins) = border
                .get()
                .and_then(|last| last.follow([shape, other], edge))
            {
                border.set(Some(twins));
                touched[small].push(edge);
                shared.push(twins.twin);
                return Continue(());
            }
            self.find_contacts(small, edge);
            border.set(Twins::among([shape, other], edge, &self.contacts));
            let Some(&first_contact) = self.contacts.first() else {
                return Continue(());
            };
            shared.extend(border.get().map(|twins| twins.twin));
            touched[small].push(edge);
            touched[large].extend(&self.contacts);
            // There may be far more contacts than edges.
            if touched[large].len() > 2 * distinct {
                sort_edges(&mut touched[large]);
                distinct = distinct.max(touched[large].len());
            }
            self.walk(small, edge)?;
            // Some cells show only from the other shape's edges, so those get an early turn.
            if touched[small].len() >= 4
                && touched[small].len().is_power_of_two()
                && shared.is_empty()
            {
                self.find_contacts(large, first_contact);
                self.walk(large, first_contact)?;
            }
            Continue(())
        };
        let is_near = |run: &Box3| border.get().is_some() || other.may_have_edge_in(run);
        shape.visit_runs_in(
            other.bounds().unwrap_or(&Box3::NOTHING),
            is_near,
            |strand, mut edges| {
                edges.try_for_each(|vertex| walk_if_touched(Edge { vertex, strand }))
            },
        )?;
        touched.iter_mut().chain([&mut shared]).for_each(sort_edges);
        // An edge that both shapes have has just been walked.
        for &edge in touched[large]
            .iter()
            .filter(|edge| shared.binary_search(edge).is_err())
        {
            self.find_contacts(large, edge);
            self.walk(large, edge)?;
        }
        touched[large].extend(shared);
        sort_edges(&mut touched[large]);
        Continue(())
    }

    fn find_contacts(&mut self, owner: usize, edge: Edge) {
        interrupt::check();
        self.contacts.clear();
        let arc = self.shapes[owner].arc(edge);
        self.shapes[1 - owner].edges_meeting(arc, |_| true, |contact| self.contacts.push(contact));
    }

    /// Walks what is needed of the edges that lie in the other shape's area.
    fn walk_inside(&mut self, owner: usize, touched: &[Edge]) -> Progress {
        let (shape, other) = (self.shapes[owner], self.shapes[1 - owner]);
        let Some(bounds) = other.bounds().filter(|_| other.has_rings()) else {
            return Continue(());
        };
        if !self.wants_any(owner, Interior) {
            return Continue(());
        }
        let stopped = shape.visit_runs_in(
            bounds,
            |_| true,
            |strand, edges| {
                if !self.wants_any(owner, Interior) {
                    return Break(Continue(()));
                }
                (self.walk_apart(owner, strand, edges, touched, Interior)).map_break(Break)
            },
        );
        stopped.break_value().unwrap_or(Continue(()))
    }

    /// Walks what is needed of the edges that lie outside the other shape.
    fn walk_outside(&mut self, owner: usize, touched: &[Edge]) -> Progress {
        for (index, strand) in self.shapes[owner].strands() {
            if !self.wants_any(owner, Exterior) {
                break;
            }
            self.walk_apart(owner, index, strand.edges(), touched, Exterior)?;
        }
        Continue(())
    }

    fn wants_any(&self, owner: usize, there: Location) -> bool {
        let wants = |&element: &Element| {
            self.shapes[owner].has(element) && self.findings.wants(owner, element, there)
        };
        Element::ALL.iter().any(wants)
    }

    /// Walks those of `edges` that are not `touched` and lie in `there`, while they are wanted.
    fn walk_apart(
        &mut self,
        owner: usize,
        strand: u32,
        edges: Range<u32>,
        touched: &[Edge],
        there: Location,
    ) -> Progress {
        let (shape, other) = (self.shapes[owner], self.shapes[1 - owner]);
        let element = shape.strand(strand).element;
        let mut touched = touched[touched.partition_point(|edge| edge.vertex < edges.start)..]
            .iter()
            .map(|edge| edge.vertex)
            .peekable();
        let mut start = edges.start;
        while start < edges.end && self.findings.wants(owner, element, there) {
            interrupt::check();
            if touched.peek() == Some(&start) {
                while touched.next_if_eq(&start).is_some() {
                    start += 1;
                }
                continue;
            }
            let next_contact = touched
                .peek()
                .map_or(edges.end, |&next| next.min(edges.end));
            let end = if element.is_chain() {
                next_contact
            } else {
                start + 1
            };
            let is_inside = other.rings_around(shape.ray(start)).is_area(other);
            if Location::of_side(is_inside) == there {
                self.contacts.clear();
                for vertex in start..end {
                    self.walk(owner, Edge { vertex, strand })?;
                    if !self.findings.wants(owner, element, there) {
                        break;
                    }
                }
            }
            start = end;
        }
        Continue(())
    }

    /// Classifies everything on and beside `edge`, whose contacts have been found.
    fn walk(&mut self, owner: usize, edge: Edge) -> Progress {
        interrupt::check();
        let (shapes, stations) = (self.shapes, &mut self.stations);
        let (shape, other) = (shapes[owner], shapes[1 - owner]);
        let arc = shape.arc(edge);
        stations.start(arc);
        for &contact in &self.contacts {
            stations.add(1 - owner as u8, other, contact);
        }
        let matters = |strand: &Strand| strand.matters_to(shape.strand(edge.strand).element);
        shape.edges_meeting(arc, matters, |own| stations.add(owner as u8, shape, own));
        if !matters(shape.strand(edge.strand)) {
            stations.add(owner as u8, shape, edge);
        }
        let direction = stations.sort();

        let [rings_a, rings_b] = match self.carried.take() {
            Some((end, rings)) if end == arc.from => rings,
            _ => shapes.map(|shape| shape.rings_around(arc.from)),
        };
        let mut a = Trace::new(shapes[0], 0, rings_a);
        let mut b = Trace::new(shapes[1], 1, rings_b);
        let mut cells = Cells::NONE;
        let mut last = None;
        for events in stations.iter() {
            if last.replace(events).is_none() {
                a.begin(direction, arc.from, events);
                b.begin(direction, arc.from, events);
            } else {
                interrupt::check();
                let (sides_a, sides_b) = (a.sides(), b.sides());
                cells |= Cells::of(a.location_ahead(sides_a), b.location_ahead(sides_b), 1)
                    | Cells::of(sides_a[0], sides_b[0], 2)
                    | Cells::of(sides_a[1], sides_b[1], 2);
                a.pass(events);
                b.pass(events);
            }
            cells |= Cells::of(a.location_at(events), b.location_at(events), 0);
        }
        let finish = |trace: Trace| trace.finish(direction, arc.to, last.unwrap_or_default());
        self.carried = Some((arc.to, [finish(a), finish(b)]));
        self.findings.add(cells)
    }
}

fn sort_edges(edges: &mut Vec<Edge>) {
    // The stable sort is quick on stretches that are in order, either way round.
    edges.sort_by_key(|edge| {
        interrupt::check_at(edge.vertex as usize);
        edge.vertex
    });
    edges.dedup();
}
