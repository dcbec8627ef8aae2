//! DE-9IM, computed only as far as the question needs.
//!
//! The edges of two shapes cut the globe into points, stretches and faces, and each lies in one
//! cell of the matrix. Walking an edge classifies its points, its stretches and the faces beside
//! it, so walking all edges finds every cell. But between contacts a chain stays on one side of the
//! other shape, where it can only ever show a few cells. So the edges in contact are walked, and
//! the others only while they could show a cell that the question still waits for.

use std::cell::Cell;
use std::ops::ControlFlow::{self, Break, Continue};

use super::border::Twins;
use super::matrix::Location::{self, Boundary, Exterior, Interior};
use super::matrix::{Cells, Knowledge};
use super::relation::{FIRST_STICKS_OUT, Goal, Relation, Relationship, SECOND_STICKS_OUT};
use super::trace::Trace;
use super::twins::edges_without_twin;
use super::walk::{Step, Walk};
use crate::interrupt;
use crate::shape::{ChainId, Edge, Element, Rings, Run, Shape};
use crate::sphere::{Box3, Ray};

/// The whole matrix.
pub fn matrix(a: &Shape, b: &Shape) -> Cells {
    Comparison::new([a, b], Question::Cells(Cells::ALL), false).run()
}

pub fn relationship(a: &Shape, b: &Shape) -> Relationship {
    let cells = Question::Cells(Cells::spelled(b"TTTTTTTT."));
    let known = Knowledge::complete(Comparison::new([a, b], cells, true).run());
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
    let comparison = Comparison::new(
        [a, b],
        Question::Goal(&goal),
        relation.minds_collapsed_polygons(),
    );
    goal.open(Knowledge::complete(comparison.run())) == Err(true)
}

/// Most rows that reach the exact step straddle the window's edge, so one vertex often tells.
fn answer_from_one_vertex(relation: Relation, a: &Shape, b: &Shape) -> Option<bool> {
    let is_in = |shape: &Shape, other: &Shape| {
        other
            .first_vertex()
            .map(|vertex| shape.locate(vertex) != Exterior)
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
    let [location] = Walk::new([shape])
        .minding_collapse(relation.minds_collapsed_polygons())
        .at(point);
    let found = Cells::of(location, Interior, 0);
    let possible = found | Cells::spelled(b"..T..T..T").in_any_dimension();
    relation.answer([shape.dimension(), 0], Knowledge { found, possible })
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
}

impl Findings<'_> {
    fn add(&mut self, cells: Cells) -> Progress {
        self.found |= cells;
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
        self.wanted.meets(cells)
    }
}

struct Comparison<'a> {
    shapes: [&'a Shape; 2],
    findings: Findings<'a>,
    walk: Walk<'a, 2>,
    /// Where the last walk ended and the rings there, which spare the next one locating its start.
    carried: Option<(Ray, [Rings; 2])>,
}

/// The edges of both shapes that meet the other's.
#[derive(Default)]
struct Touched {
    /// For each shape, the numbers of those that have been walked or need no walk.
    done: [Vec<u32>; 2],
    /// The larger shape's, as they were met.
    met: Vec<Edge>,
    distinct: usize,
}

impl Touched {
    fn meet(&mut self, edges: &[Edge]) {
        self.met.extend(edges);
        // There may be far more contacts than edges.
        if self.met.len() > 2 * self.distinct + 1024 {
            sort_once(&mut self.met, |edge| edge.vertex);
            self.distinct = self.met.len();
        }
    }
}

impl<'a> Comparison<'a> {
    fn new(shapes: [&'a Shape; 2], question: Question<'a>, minds_collapse: bool) -> Self {
        Self {
            shapes,
            findings: Findings {
                question,
                found: Cells::NONE,
                wanted: Cells::ALL,
            },
            walk: Walk::new(shapes).minding_collapse(minds_collapse),
            carried: None,
        }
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
        let mut touched = Touched::default();
        self.walk_touched_of_small(small, &mut touched)?;
        self.walk_touched_of_large(1 - small, &mut touched)?;
        for owner in [small, 1 - small] {
            sort_once(&mut touched.done[owner], |&vertex| vertex);
            for there in [Interior, Exterior] {
                self.walk_apart(owner, &touched.done[owner], there)?;
            }
        }
        Continue(())
    }

    /// Walks every edge of the smaller shape that meets the other's edges.
    fn walk_touched_of_small(&mut self, small: usize, touched: &mut Touched) -> Progress {
        let large = 1 - small;
        let (shape, other) = (self.shapes[small], self.shapes[large]);
        let border: Cell<Option<Twins>> = Cell::new(None);
        let mut crossings = 0;
        let mut walk_if_touched = |edge: Edge| {
            // By now the search has cost as much as reading both shapes would.
            if crossings > (shape.vertex_count() + other.vertex_count()) / 4
                && self.asks_only_what_sticks_out()
            {
                return self.walk_edges_without_twin();
            }
            let shared = touched.done[large].len();
            let last = border
                .get()
                .filter(|_| shape.outline_pays_for(shared) && other.outline_pays_for(shared));
            let followed = last.and_then(|last| last.follow([shape, other], edge));
            if followed.is_none() {
                self.find_contacts(small, edge);
            }
            let contacts = &self.walk.contacts[large];
            border.set(followed.or_else(|| Twins::among(edge, contacts)));
            let Some(&first_contact) = contacts.first() else {
                return Continue(());
            };
            // An edge that both shapes have needs only one walk.
            touched.done[large].extend(border.get().map(|twins| twins.twin.vertex));
            touched.done[small].push(edge.vertex);
            if followed.is_some() {
                return Continue(());
            }
            crossings += contacts.len().saturating_sub(3);
            touched.meet(contacts);
            self.walk(small, edge)?;
            // Some cells show only from the other shape's edges, so those get an early turn.
            let walked = touched.done[small].len();
            if walked >= 4 && walked.is_power_of_two() && touched.done[large].is_empty() {
                self.find_contacts(large, first_contact);
                self.walk(large, first_contact)?;
            }
            Continue(())
        };
        let is_near = |run: &Box3| border.get().is_some() || other.may_have_edge_in(run);
        let near = other.bounds().unwrap_or(&Box3::NOTHING);
        shape.visit_runs_in(near, is_near, |run| {
            run.edges().try_for_each(&mut walk_if_touched)
        })
    }

    /// Whether all that is left to ask is whether lines or points lie outside the other shape.
    fn asks_only_what_sticks_out(&self) -> bool {
        let cells = |owner: usize| match self.shapes[owner].has_rings() {
            true => Cells::NONE,
            false => [FIRST_STICKS_OUT, SECOND_STICKS_OUT][owner].in_any_dimension(),
        };
        (self.findings.wanted & !(cells(0) | cells(1))).is_empty()
    }

    /// Answers such a question, and so always breaks.
    fn walk_edges_without_twin(&mut self) -> Progress {
        for owner in 0..2 {
            if self.wants_any(owner, Exterior) {
                for edge in edges_without_twin(self.shapes[owner], self.shapes[1 - owner]) {
                    self.find_contacts(owner, edge);
                    self.walk(owner, edge)?;
                }
            }
        }
        Break(())
    }

    /// Walks the edges that those walks have met. A buried one can show nothing that they did not.
    fn walk_touched_of_large(&mut self, large: usize, touched: &mut Touched) -> Progress {
        sort_once(&mut touched.met, |edge| edge.vertex);
        sort_once(&mut touched.done[large], |&vertex| vertex);
        for &edge in &touched.met {
            if touched.done[large].binary_search(&edge.vertex).is_err()
                && !self.shapes[large].is_buried(edge)
            {
                self.find_contacts(large, edge);
                self.walk(large, edge)?;
            }
        }
        touched.done[large].extend(touched.met.iter().map(|edge| edge.vertex));
        Continue(())
    }

    /// Finds the other shape's edges that meet `edge`.
    fn find_contacts(&mut self, owner: usize, edge: Edge) {
        interrupt::check();
        let contacts = &mut self.walk.contacts[1 - owner];
        contacts.clear();
        self.shapes[1 - owner].edges_meeting(edge.arc, |_| true, contacts);
    }

    fn wants_any(&self, owner: usize, there: Location) -> bool {
        let wants = |&element: &Element| {
            self.shapes[owner].has(element) && self.findings.wants(owner, element, there)
        };
        Element::ALL.iter().any(wants)
    }

    /// Walks what is needed of the edges that are not `touched` and lie in `there`.
    fn walk_apart(&mut self, owner: usize, touched: &[u32], there: Location) -> Progress {
        let (shape, other) = (self.shapes[owner], self.shapes[1 - owner]);
        let near = match there {
            Interior => other.bounds().filter(|_| other.has_rings()),
            _ => Some(&Box3::WHOLE),
        };
        let Some(near) = near.filter(|_| self.wants_any(owner, there)) else {
            return Continue(());
        };
        // The end of the last edge that was not touched, and where it lay.
        let mut last = None;
        let stopped = shape.visit_exposed_runs_in(near, |run| match self.wants_any(owner, there) {
            true => self
                .walk_run_apart(owner, run, (touched, there), &mut last)
                .map_break(Break),
            false => Break(Continue(())),
        });
        stopped.break_value().unwrap_or(Continue(()))
    }

    fn walk_run_apart(
        &mut self,
        owner: usize,
        run: Run,
        (touched, there): (&[u32], Location),
        last: &mut Option<(Ray, Location)>,
    ) -> Progress {
        let mut touched = touched[touched.partition_point(|&vertex| vertex < run.first)..]
            .iter()
            .peekable();
        for edge in run
            .edges()
            .filter(|edge| touched.next_if_eq(&&edge.vertex).is_none())
        {
            if !self.findings.wants(owner, run.chain.element, there) {
                break;
            }
            let location = match *last {
                Some((end, location)) if end == edge.arc.from => location,
                _ => Location::of_side(self.shapes[1 - owner].rings_near(edge.arc.from).is_area()),
            };
            *last = Some((edge.arc.to, location));
            if location == there {
                self.walk.contacts[1 - owner].clear();
                self.walk(owner, edge)?;
            }
        }
        Continue(())
    }

    /// Classifies everything on and beside `edge`, whose contacts have been found.
    fn walk(&mut self, owner: usize, edge: Edge) -> Progress {
        let own = &mut self.walk.contacts[owner];
        let matters = |chain: &ChainId| chain.matters_to(edge.chain.element);
        own.clear();
        self.shapes[owner].edges_meeting(edge.arc, matters, own);
        if !matters(&edge.chain) {
            own.push(edge);
        }
        let mut has_all_rings = true;
        let rings = match self.carried.take() {
            Some((end, rings)) if end == edge.arc.from => rings,
            _ => [0, 1].map(|side| {
                let (rings, is_all) =
                    self.shapes[side].rings_for_walk(edge.arc.from, &self.walk.contacts[side]);
                has_all_rings &= is_all;
                rings
            }),
        };
        let mut cells = Cells::NONE;
        let rings = self.walk.along(edge.arc, rings, |step, traces| {
            cells |= cells_of(step, traces)
        });
        self.carried = has_all_rings.then_some((edge.arc.to, rings));
        self.findings.add(cells)
    }
}

#[inline]
fn cells_of(step: Step, [a, b]: &[Trace; 2]) -> Cells {
    match step {
        Step::Station(events) => Cells::of(a.location_at(events), b.location_at(events), 0),
        Step::Stretch => {
            let (a, b) = (a.label(), b.label());
            Cells::of(a.on, b.on, 1)
                | Cells::of(a.sides[0], b.sides[0], 2)
                | Cells::of(a.sides[1], b.sides[1], 2)
        }
    }
}

fn sort_once<T>(edges: &mut Vec<T>, number: impl Fn(&T) -> u32) {
    // The stable sort is quick on stretches that are in order, either way round.
    edges.sort_by_key(|edge| {
        interrupt::check_at(number(edge) as usize);
        number(edge)
    });
    edges.dedup_by_key(|edge| number(edge));
}
