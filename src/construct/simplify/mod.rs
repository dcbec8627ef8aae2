//! Simplification that keeps a valid shape valid, and lines apart.
//!
//! Each path is thinned alone. Then vertices are put back, round after round, wherever a shortcut
//! meets an edge that it should not, or passes over a ring.

mod thinned;

use std::cell::OnceCell;

use self::thinned::Thinned;
use super::rebuild::{Side, rebuild};
use super::sketch::{Sketch, is_same_place};
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Geometry, Role, Value};
use crate::measure::spheroid::RADII;
use crate::relate::meet_only_at_an_end;
use crate::shape::{Edge, Shape};
use crate::sphere::reference::crosses_way_to_reference;
use crate::sphere::{Arc, Circle, Extent, Ray, chord_of_angle};
use crate::{interrupt, memory};

/// The greatest tolerance for a ring, as a chord: some 1,270 km. With it, all that a shortcut cuts
/// off lies in the hemisphere around the shortcut's middle.
const WIDEST_CUT: f64 = 0.2;
/// From this round on, shortcuts are not split beside an end.
const EVEN_ROUND: usize = 8;
/// Each vertex that is put back can upset the next path. From this round on, all get some back.
const LAST_CAREFUL_ROUND: usize = 40;

/// No vertex that is dropped is farther than `metres` from what is left.
pub fn simplify(value: Geometry, metres: f64) -> Result<Value> {
    if metres.is_nan() || metres < 0.0 {
        return Err(
            invalid(format!("the tolerance cannot be {metres:?} metres"))
                .with_hint("Give a distance that is zero or more."),
        );
    }
    let chord = chord_of_angle(metres / RADII[1]);
    let (mut lines, mut rings) = (Vec::new(), Vec::new());
    value.for_each_path(|path| match path.role {
        Role::Point => {}
        Role::Line => memory::push(&mut lines, Thinned::new(path, chord)),
        _ => memory::push(&mut rings, Thinned::new(path, chord.min(WIDEST_CUT))),
    })?;
    mend(&mut rings, trespassing_shortcuts);
    let original = OnceCell::new();
    mend(&mut lines, |draft| clashing_shortcuts(draft, &original));
    let (mut lines, mut rings) = (lines.into_iter(), rings.into_iter());
    rebuild(value, Side::Alike, |path, vertices| {
        let kept = match path.role {
            Role::Point => None,
            Role::Line => lines.next(),
            _ => rings.next(),
        };
        let kept = kept.map_or_else(|| vec![0], |own| own.kept);
        memory::reserve(vertices, kept.len());
        vertices.extend(kept.into_iter().map(|at| path.coordinates.vertex(at)));
        Ok(())
    })
}

/// Splits the shortcuts that `find_bad` names, by path and number, until it names none.
fn mend(paths: &mut [Thinned], find_bad: impl Fn(&Draft) -> Vec<[usize; 2]>) {
    for round in 0.. {
        let is_one_edge = matches!(paths, [only] if only.kept.len() == 2);
        if is_one_edge || !paths.iter().any(Thinned::has_shortcut) {
            return;
        }
        let mut bad = find_bad(&Draft::new(paths));
        bad.retain(|&[path, at]| paths[path].kept[at + 1] > paths[path].kept[at] + 1);
        if bad.is_empty() {
            return;
        } else if round > LAST_CAREFUL_ROUND {
            paths.iter_mut().for_each(|path| path.split(|_| true, true));
            continue;
        }
        bad.sort_unstable();
        for own in bad.chunk_by(|a, b| a[0] == b[0]) {
            let is_bad = |number| own.binary_search_by_key(&number, |bad| bad[1]).is_ok();
            paths[own[0][0]].split(is_bad, round >= EVEN_ROUND);
        }
    }
}

/// What is left of some paths, as lines: they need no side.
struct Draft<'a> {
    paths: &'a [Thinned<'a>],
    shape: Shape,
}

/// What lies between two kept vertices of a path.
struct Stretch {
    /// The number of its path, and its own.
    name: [usize; 2],
    ends: [usize; 2],
    /// `None` if the ends are one place.
    edge: Option<Edge>,
}

impl<'a> Draft<'a> {
    fn new(paths: &'a [Thinned<'a>]) -> Self {
        let mut sketch = Sketch::default();
        for path in paths {
            sketch.add(
                Role::Line,
                false,
                path.kept.iter().map(|&at| path.place(at)),
            );
        }
        let shape = sketch.shape(None);
        Self { paths, shape }
    }

    fn stretches(&self) -> impl Iterator<Item = Stretch> {
        let outline = self.shape.outline();
        let paths = self.paths.iter().zip(outline.chains()).enumerate();
        paths.flat_map(move |(number, (path, chain))| {
            let mut edges = outline.edges(chain);
            path.stretches().enumerate().map(move |(at, ends)| {
                interrupt::check();
                let is_edge = !is_same_place(path.place(ends[0]), path.place(ends[1]));
                Stretch {
                    name: [number, at],
                    ends,
                    edge: is_edge.then(|| edges.next()).flatten(),
                }
            })
        })
    }
}

fn trespassing_shortcuts(draft: &Draft) -> Vec<[usize; 2]> {
    let is_bad = |Stretch { name, ends, edge }: &Stretch| {
        ends[1] > ends[0] + 1
            && edge.is_none_or(|edge| trespasses(&draft.paths[name[0]], *ends, edge, &draft.shape))
    };
    memory::collect(draft.stretches().filter(is_bad).map(|own| own.name))
}

/// Whether a ring's shortcut meets another edge but at a common end, or passes over another ring.
fn trespasses(ring: &Thinned, [from, to]: [usize; 2], edge: Edge, shape: &Shape) -> bool {
    let (arc, ends) = (edge.arc, [edge.arc.from.unit(), edge.arc.to.unit()]);
    // A long edge between two dropped vertices bulges farther from the shortcut than they are.
    let middle = (ends[0] + ends[1]) * 0.5;
    let reach = (ring.chord / (middle.norm() - ring.chord).max(0.01)).min(2.0);
    let ray = |at: usize| ring.place(at).ray();
    let is_odd = |point: Ray| {
        let crossed = (from..to).filter(|&at| {
            interrupt::check_at(at);
            crosses_way_to_reference(ray(at), ray(at + 1), point)
        });
        (crossed.count() % 2 == 1) != crosses_way_to_reference(arc.from, arc.to, point)
    };
    let is_passed_over = |vertex: Ray| {
        let near = Circle {
            center: vertex.unit(),
            chord: reach,
        };
        // The middle's antipode is outside what is cut off, wherever the reference point is.
        vertex != arc.from
            && vertex != arc.to
            && arc.may_meet(near)
            && is_odd(vertex) != is_odd(Ray(-middle))
    };
    let mut extent = Extent::default();
    ends.into_iter().for_each(|end| extent.add(end));
    let near = extent.hull_bounds().grown(reach);
    let search = shape.visit_runs_in(
        &near,
        |_| true,
        |run| {
            let chain = &shape.outline().chains()[run.chain.number as usize];
            let mut others = run.edges().filter(|other| other.vertex != edge.vertex);
            let is_met = run.chain.element.has_edges()
                && others.any(|other| {
                    (arc.meets(other.arc) && !meet_only_at_an_end(arc, other.arc))
                        || (other.chain != edge.chain
                            && other.vertex < chain.edges.start + 3
                            && is_passed_over(other.arc.from))
                });
            match is_met {
                true => std::ops::ControlFlow::Break(()),
                false => std::ops::ControlFlow::Continue(()),
            }
        },
    );
    search.is_break()
}

/// Lines as they were given.
struct Original {
    shape: Shape,
    /// For each line, how many edges of the shape lie before each vertex.
    edges_before: Vec<Vec<u32>>,
}

impl Original {
    fn new(lines: &[Thinned]) -> Self {
        let mut sketch = Sketch::default();
        let edges_before = memory::collect(lines.iter().map(|line| {
            let (vertices, mut count) = (line.path.coordinates, 0);
            sketch.add(Role::Line, false, vertices.iter());
            let later = vertices.edges().map(|(a, b)| {
                count += u32::from(!is_same_place(a, b));
                count
            });
            memory::collect([0].into_iter().chain(later))
        }));
        Self {
            shape: sketch.shape(None),
            edges_before,
        }
    }

    fn has_clash(&self, stretch: &Stretch) -> bool {
        let (outline, line) = (self.shape.outline(), stretch.name[0]);
        let chain = &outline.chains()[line];
        let [from, to] = stretch
            .ends
            .map(|at| chain.edges.start + self.edges_before[line][at]);
        (from..to).any(|vertex| {
            let [a, b] = [vertex, vertex + 1].map(|at| outline.rays()[at as usize]);
            self.shape.has_clash(Edge {
                vertex,
                chain: chain.id,
                arc: Arc::new(a, b),
            })
        })
    }
}

/// The party to each clash that strays more, unless both stretches clashed with something from the
/// start. To ask whether they did so with each other would take a tangle's every crossing.
fn clashing_shortcuts(draft: &Draft, original: &OnceCell<Original>) -> Vec<[usize; 2]> {
    let mut by_edge = memory::filled(None, draft.shape.outline().rays().len());
    for stretch in draft.stretches() {
        if let Some(edge) = stretch.edge {
            by_edge[edge.vertex as usize] = Some((stretch.name, stretch.ends, OnceCell::new()));
        }
    }
    let party = |edge: Edge| {
        let (name, ends, gap) = by_edge[edge.vertex as usize].as_ref()?;
        Some((*gap.get_or_init(|| draft.paths[name[0]].gap(*ends)), *name))
    };
    let mut bad = Vec::new();
    for stretch in draft.stretches() {
        if let Some(edge) = stretch.edge
            && draft.shape.has_clash(edge)
            && !original
                .get_or_init(|| Original::new(draft.paths))
                .has_clash(&stretch)
        {
            let (own, mut is_to_blame) = (party(edge), false);
            for other in draft.shape.clashes(edge).into_iter().filter_map(party) {
                match Some(other) > own {
                    true => memory::push(&mut bad, other.1),
                    false => is_to_blame = true,
                }
            }
            if is_to_blame {
                memory::push(&mut bad, stretch.name);
            }
        }
    }
    bad
}
