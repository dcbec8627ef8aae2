//! Bending edges, by nanometres, until they meet only at vertices that they share.
//!
//! A round looks at pairs of edges that come near. It merges their ends if those are within the
//! radius, routes an edge through an end that is within the radius of it, and otherwise routes both
//! through their crossing, rounded to degrees that can be stored. Bending can make new crossings,
//! so the bent edges are looked at again, with a growing radius, until the exact predicates find none.

use rustc_hash::FxHashMap;

use crate::construct::sketch::{Sketch, Thread, is_same_place};
use crate::error::{Error, Result, SqlState};
use crate::geometry::limits::{self, MAX_VERTICES};
use crate::geometry::side::differs_from_reference;
use crate::shape::{Edge, Shape};
use crate::sphere::{Arc, Box3, Circle, LonLat, Ray, Vec3};
use crate::{interrupt, memory};

/// 2⁻⁴⁸ radians, or 23 nm: a few times what rounding a crossing moves it by.
const FIRST_RADIUS: f64 = 1.0 / (1_u64 << 48) as f64;
/// Two or three are the rule. The radius doubles with every fourth.
const MOST_ROUNDS: u32 = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Patience {
    /// Give up if an operand's polygons cross each other more often than they have edges.
    Limited,
    Endless,
}

/// A sketch whose edges meet only at shared vertices, or are the same.
pub struct Snapped {
    pub sketch: Sketch,
    /// That of all its threads.
    pub shape: Shape,
    /// False only for the number of an edge that meets nothing but its two neighbours.
    pub is_busy: Vec<bool>,
}

/// The snapped sketch, or the sketch as it was if patience has run out. Edges that lie outside
/// `within` may be left to cross.
pub fn snap(
    sketch: Sketch,
    within: &Box3,
    patience: Patience,
) -> Result<std::result::Result<Snapped, Sketch>> {
    let mut sketch = with_long_edges_halved(sketch);
    let mut is_busy = memory::filled(false, sketch.vertex_count());
    let mut is_bent = memory::filled(*within == Box3::WHOLE, sketch.vertex_count());
    for number in 0..MOST_ROUNDS {
        let shape = sketch.shape(None);
        if number == 0 && *within != Box3::WHOLE {
            shape.for_each_run_in(
                within,
                |_| true,
                |run| {
                    if run.strand.element.is_chain() {
                        run.edges()
                            .for_each(|edge| is_bent[edge.vertex as usize] = true);
                    }
                },
            );
        }
        let mut round = Round {
            sketch: &sketch,
            rays: shape.outline().rays(),
            is_first: number == 0,
            radius: FIRST_RADIUS * f64::from(1 << (number / 4).min(30)),
            detours: Vec::new(),
            merged: FxHashMap::default(),
            tangles: 0,
        };
        let is_limited = round.is_first && patience == Patience::Limited;
        let most_tangles = if is_limited {
            sketch.vertex_count() / 2 + 256
        } else {
            usize::MAX
        };
        let mut near = Vec::new();
        let outline = shape.outline();
        for edge in outline.courses()[..sketch.threads.len()]
            .iter()
            .flat_map(|course| outline.edges(course))
        {
            if !is_bent[edge.vertex as usize] || (round.is_first && shape.is_lone(edge)) {
                continue;
            }
            interrupt::check();
            is_busy[edge.vertex as usize] = true;
            near.clear();
            shape.edges_near(edge.arc, |other| {
                // A pair of bent edges is looked at from its first.
                let is_due = other.strand.element.is_chain()
                    && (other.vertex > edge.vertex || !is_bent[other.vertex as usize]);
                if is_due && edge.arc.comes_within(other.arc, round.radius) {
                    near.push(other);
                }
            });
            near.sort_unstable_by_key(|other| other.vertex);
            near.dedup_by_key(|other| other.vertex);
            for &other in &near {
                is_busy[other.vertex as usize] |= !round.is_first;
                round.untangle([edge, other]);
            }
            limits::check_size(
                round.detours.len() + sketch.vertex_count().min(MAX_VERTICES / 2),
                0,
            )?;
            if round.tangles > most_tangles {
                return Ok(Err(sketch));
            }
        }
        if round.detours.is_empty() && round.merged.is_empty() {
            return Ok(Ok(Snapped {
                sketch,
                shape,
                is_busy,
            }));
        }
        (sketch, is_busy, is_bent) = round.apply(&is_busy);
    }
    Err(Error::new(
        SqlState::LIMIT_EXCEEDED,
        "edges are too tangled to be parted",
    )
    .with_hint("Move the vertices to a coarser grid with ST_SnapToGrid()."))
}

/// An edge of nearly 180° swings far when an end moves a little.
fn with_long_edges_halved(sketch: Sketch) -> Sketch {
    let is_long = |(a, b): (LonLat, LonLat)| {
        (a.lat + b.lat).abs() < 11.0
            && ((a.lon - b.lon).abs() > 90.0 || a.lat.abs() > 75.0)
            && a.unit().dot(b.unit()) < -0.985
    };
    if !sketch
        .threads
        .iter()
        .any(|thread| sketch.coordinates(thread).edges().any(is_long))
    {
        return sketch;
    }
    let mut halved = Sketch::default();
    for thread in &sketch.threads {
        let vertices = sketch.coordinates(thread);
        let rest = vertices.edges().flat_map(|(a, b)| {
            let ends = if a.ray().order(&b.ray()).is_lt() {
                [a, b]
            } else {
                [b, a]
            };
            let middle = || {
                Some(
                    Arc::new(ends[0].ray(), ends[1].ray())
                        .normal()?
                        .cross(ends[0].unit()),
                )
            };
            let middle = is_long((a, b)).then(middle).flatten();
            middle
                .map(|middle| place_on(middle, &[ends]))
                .into_iter()
                .chain([b])
        });
        halved
            .add(
                thread.role,
                thread.holds_reference,
                [vertices.get(0)].into_iter().chain(rest),
            )
            .owner = thread.owner;
        keep_side(&mut halved, &sketch, thread);
    }
    halved
}

/// The degrees of a place on these edges. On a meridian or the equator it stays exactly there.
fn place_on(unit: Vec3, edges: &[[LonLat; 2]]) -> LonLat {
    let mut place = LonLat::of(unit);
    for &[a, b] in edges {
        let is_pole = |end: LonLat| end.lat.abs() == 90.0;
        let is_meridian = is_pole(a) || is_pole(b) || (a.lon - b.lon) % 180.0 == 0.0;
        let is_beside = |end: &LonLat| {
            !is_pole(*end) && ((end.lon - place.lon + 540.0) % 360.0 - 180.0).abs() < 90.0
        };
        if let Some(end) = [a, b].into_iter().find(is_beside).filter(|_| is_meridian) {
            place.lon = end.lon;
        }
        if a.lat == 0.0 && b.lat == 0.0 {
            place.lat = 0.0;
        }
    }
    place
}

/// The reference point is beside the north pole, so bending an edge there may carry it across.
/// Makes the last thread of `new` enclose what `ring` of `old` does.
fn keep_side(new: &mut Sketch, old: &Sketch, ring: &Thread) {
    let edges = || old.coordinates(ring).edges();
    let is_near = |(a, b): (LonLat, LonLat), center| {
        Arc::new(a.ray(), b.ray()).may_meet(Circle {
            center,
            chord: 1e-6,
        })
    };
    let may_pass_pole =
        |&(a, b): &(LonLat, LonLat)| a.lat.max(b.lat) > 89.9 || (a.lon - b.lon).abs() > 90.0;
    if !ring.role.is_ring()
        || !edges()
            .filter(may_pass_pole)
            .any(|edge| is_near(edge, Vec3::NORTH))
    {
        return;
    }
    let mut probes = (1..1000).map(|step| {
        LonLat::new(
            f64::from(step) * 137.507_764 % 180.0,
            f64::from(step) * 31.415_927 % 80.0,
        )
    });
    let probe = probes
        .find(|probe| !edges().any(|edge| is_near(edge, probe.unit())))
        .unwrap_or_default()
        .ray();
    let last = new.threads.len() - 1;
    let has_crossed = differs_from_reference(old.coordinates(ring), probe)
        != differs_from_reference(new.coordinates(&new.threads[last]), probe);
    new.threads[last].holds_reference ^= has_crossed;
}

struct Round<'a> {
    sketch: &'a Sketch,
    rays: &'a [Ray],
    /// Only the first round bends edges that already meet properly, to close slivers.
    is_first: bool,
    radius: f64,
    /// Edges by number, with a place to pass through.
    detours: Vec<(u32, LonLat)>,
    /// Places that give way to another, which comes earlier in the order of rays.
    merged: FxHashMap<[u64; 3], LonLat>,
    /// Crossings between different polygons of one operand.
    tangles: usize,
}

impl Round<'_> {
    fn ends(&self, edge: Edge) -> [(Ray, LonLat); 2] {
        let vertex = edge.vertex as usize;
        [
            (edge.arc.from, self.sketch.vertex(vertex)),
            (edge.arc.to, self.sketch.vertex(vertex + 1)),
        ]
    }

    fn are_close(&self, a: Ray, b: Ray) -> bool {
        (a.unit() - b.unit()).norm_squared() <= self.radius * self.radius
    }

    fn merged_place(&self, mut place: (Ray, LonLat)) -> (Ray, LonLat) {
        while let Some(&other) = self.merged.get(&place.0.bits()) {
            place = (other.ray(), other);
        }
        place
    }

    fn merge(&mut self, a: (Ray, LonLat), b: (Ray, LonLat)) {
        let (a, b) = (self.merged_place(a), self.merged_place(b));
        if a.0 != b.0 {
            let (kept, lost) = if a.0.order(&b.0).is_lt() {
                (a, b)
            } else {
                (b, a)
            };
            self.merged.insert(lost.0.bits(), kept.1);
        }
    }

    fn untangle(&mut self, pair: [Edge; 2]) {
        let crosses = pair[0].arc.crosses(pair[1].arc);
        let mut is_settled = false;
        for [edge, other] in [pair, [pair[1], pair[0]]] {
            for end in self.ends(other) {
                let is_own_end = end.0 == edge.arc.from || end.0 == edge.arc.to;
                if is_own_end
                    || !edge.arc.passes_within(end.0, self.radius)
                    || !(self.is_first || crosses || edge.arc.holds(end.0))
                {
                    continue;
                }
                is_settled = true;
                match self
                    .ends(edge)
                    .into_iter()
                    .find(|own| self.are_close(own.0, end.0))
                {
                    Some(own) => self.merge(own, end),
                    None => memory::push(&mut self.detours, (edge.vertex, end.1)),
                }
            }
        }
        if crosses && !is_settled {
            let place = self.crossing(pair);
            pair.iter()
                .for_each(|edge| memory::push(&mut self.detours, (edge.vertex, place)));
            let [a, b] = pair.map(|edge| &self.sketch.threads[edge.strand.number as usize]);
            let are_rivals = a.owner == b.owner && a.role.is_ring() && b.role.is_ring();
            self.tangles += usize::from(are_rivals && pair[0].strand.shell != pair[1].strand.shell);
        }
    }

    /// The same whichever edge comes first, and whichever way each runs.
    fn crossing(&self, pair: [Edge; 2]) -> LonLat {
        let mut edges = pair.map(|edge| {
            let mut ends = self.ends(edge);
            ends.sort_by(|a, b| a.0.order(&b.0));
            ends
        });
        edges.sort_by(|a, b| a[0].0.order(&b[0].0));
        let [a, b] = edges.map(|[from, to]| Arc::new(from.0, to.0));
        let unit = a.crossing_with(b);
        let exact = place_on(unit, &edges.map(|ends| ends.map(|end| end.1)));
        // Setting a coordinate must not carry the place far along an edge that is nearly parallel.
        let is_on_both = [a, b]
            .iter()
            .all(|arc| arc.passes_within(exact.ray(), FIRST_RADIUS));
        if is_on_both { exact } else { LonLat::of(unit) }
    }

    /// The bent sketch, and for each of its edges whether it is busy and whether it was bent.
    fn apply(mut self, was_busy: &[bool]) -> (Sketch, Vec<bool>, Vec<bool>) {
        let along = |&(edge, place): &(u32, LonLat)| {
            let ray = place.ray();
            (
                edge,
                (ray.unit() - self.rays[edge as usize].unit()).norm_squared(),
                (ray, place),
            )
        };
        let mut detours = memory::collect(std::mem::take(&mut self.detours).iter().map(along));
        detours.sort_unstable_by(|a, b| {
            interrupt::check();
            a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
        });
        // Three edges through one place give three crossings.
        for pair in detours.windows(2) {
            if pair[0].0 == pair[1].0 && self.are_close(pair[0].2.0, pair[1].2.0) {
                self.merge(pair[0].2, pair[1].2);
            }
        }
        let mut detours = detours.into_iter().peekable();
        let (mut bent, mut is_busy, mut is_bent) = (Sketch::default(), Vec::new(), Vec::new());
        let mut places: Vec<(LonLat, bool, bool)> = Vec::new();
        for thread in &self.sketch.threads {
            places.clear();
            // Each place says of the edge that starts there whether it is busy, and whether it is bent.
            let mut pass = |place: (Ray, LonLat), is_busy: bool, is_new: bool| {
                let (ray, at) = self.merged_place(place);
                let has_moved = is_new || ray != place.0;
                match places.last_mut() {
                    Some(last) if is_same_place(last.0, at) => *last = (last.0, true, true),
                    last => {
                        last.into_iter()
                            .filter(|_| has_moved)
                            .for_each(|last| *last = (last.0, true, true));
                        memory::push(&mut places, (at, is_busy || has_moved, has_moved));
                    }
                }
            };
            for vertex in thread.vertices.clone() {
                interrupt::check_at(vertex);
                pass(
                    (self.rays[vertex], self.sketch.vertex(vertex)),
                    was_busy[vertex],
                    false,
                );
                while let Some((.., place)) = detours.next_if(|detour| detour.0 as usize == vertex)
                {
                    pass(place, true, true);
                }
            }
            bent.add(
                thread.role,
                thread.holds_reference,
                places.iter().map(|place| place.0),
            )
            .owner = thread.owner;
            keep_side(&mut bent, self.sketch, thread);
            for (flags, own) in [(&mut is_busy, 0), (&mut is_bent, 1)] {
                memory::reserve(flags, places.len() + 1);
                flags.extend(places.iter().map(|place| [place.1, place.2][own]));
                flags.resize(bent.vertex_count(), true);
            }
        }
        (bent, is_busy, is_bent)
    }
}
