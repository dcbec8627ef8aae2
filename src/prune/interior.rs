//! Interior circles: at each large part's centroid and along its longest span.

use std::convert::Infallible;
use std::ops::ControlFlow;

use crate::shape::{Element, Shape, Strand};
use crate::sphere::{Box3, Circle, ROUNDING_MARGIN, Ray, Vec3};

/// Smaller parts are left to the own circle.
const MAX_PARTS: usize = 8;
const CENTERS_ALONG_SPAN: u32 = 11;
/// Any centre gives a sound circle, so this many of a shell's vertices are enough to place them.
const SAMPLED_VERTICES: usize = 256;

#[derive(Clone, Copy, Debug)]
pub struct InteriorCircle {
    /// Reaches the nearest edge of the shell.
    pub whole: Circle,
    /// Stops at the nearest void too, and has no extent if the centre is in one.
    pub shrunk: Circle,
    /// The strand that is its part's shell.
    pub shell: u32,
}

impl InteriorCircle {
    /// Those of the largest parts, the largest circle first.
    pub fn all_of(shape: &Shape) -> Vec<Self> {
        let size = |shell: &u32| shape.strand_bounds(*shell).diagonal_squared();
        let strands = shape.strands();
        let mut shells: Vec<u32> = strands
            .filter(|(_, strand)| strand.element == Element::Shell)
            .map(|(index, _)| index)
            .collect();
        if shells.len() > MAX_PARTS {
            shells.select_nth_unstable_by(MAX_PARTS, |a, b| size(b).total_cmp(&size(a)));
            shells.truncate(MAX_PARTS);
        }
        let mut circles: Vec<Self> = Vec::new();
        for shell in shells {
            for center in centers(shape, shell) {
                let is_new =
                    |old: &Self| (old.whole.center - center).norm() > old.whole.chord / 100.0;
                if circles.iter().all(|old| old.shell != shell || is_new(old)) {
                    circles.extend(Self::at(shape, shell, center));
                }
            }
        }
        circles.sort_by(|a, b| b.whole.chord.total_cmp(&a.whole.chord));
        circles
    }

    fn at(shape: &Shape, shell: u32, center: Vec3) -> Option<Self> {
        if !shape.ring_encloses(shell, Ray(center)) {
            return None;
        }
        let chord = shape.chord_to_strand(center, shell) - ROUNDING_MARGIN;
        let is_void = |strand: &Strand| strand.is_hole_of(shell);
        let in_void = shape.visit_strands(&Box3::between(center, center), &mut |index| {
            let encloses = is_void(shape.strand(index)) && shape.ring_encloses(index, Ray(center));
            if encloses {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        let shrunk = match in_void {
            ControlFlow::Break(()) => 0.0,
            ControlFlow::Continue(()) => {
                shape.chord_to_edges(center, [0.0, chord + ROUNDING_MARGIN], &is_void)
                    - ROUNDING_MARGIN
            }
        };
        (chord > 0.0).then_some(Self {
            whole: Circle { center, chord },
            shrunk: Circle {
                center,
                chord: shrunk.min(chord).max(0.0),
            },
            shell,
        })
    }

    /// Visits the box of each void that meets the whole circle, even partly.
    pub fn visit_voids<B>(
        &self,
        shape: &Shape,
        mut visit: impl FnMut(&Box3) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let Circle { center, chord } = self.whole;
        let meets = |bounds: &Box3| bounds.gap_squared_to(center) <= chord * chord;
        shape.visit_wanted_strands(&self.whole.bounds(), &meets, &mut |strand| {
            if shape.strand(strand).is_hole_of(self.shell) {
                visit(shape.strand_bounds(strand))?;
            }
            ControlFlow::Continue(())
        })
    }

    /// Whether `bounds` meets the box of none of its part's voids.
    #[inline]
    pub fn misses_void_boxes(&self, shape: &Shape, bounds: &Box3) -> bool {
        let stop_at_void = &mut |strand: u32| match shape.strand(strand).is_hole_of(self.shell) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        shape.visit_strands(bounds, stop_at_void).is_continue()
    }

    pub fn void_count(&self, shape: &Shape) -> usize {
        let mut count = 0;
        let ControlFlow::Continue(()) = self.visit_voids(shape, |_| {
            count += 1;
            ControlFlow::<Infallible>::Continue(())
        });
        count
    }
}

fn centers(shape: &Shape, shell: u32) -> Vec<Vec3> {
    let edges = shape.strand(shell).edges();
    let step = edges.len().div_ceil(SAMPLED_VERTICES);
    let sample: Vec<Vec3> = edges
        .step_by(step)
        .map(|vertex| shape.ray(vertex).unit())
        .collect();
    let farthest_from = |from: Vec3| {
        let distance = |vertex: &Vec3| (*vertex - from).norm_squared();
        sample
            .iter()
            .copied()
            .max_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(from)
    };
    let start = farthest_from(sample[0]);
    let end = farthest_from(start);
    let along_span = (1..=CENTERS_ALONG_SPAN).filter_map(|step| {
        let share = f64::from(step) / f64::from(CENTERS_ALONG_SPAN + 1);
        (start + (end - start) * share).direction()
    });
    // A shell that encloses the far side has its room opposite the centroid.
    let centroid = centroid(&sample);
    centroid
        .into_iter()
        .chain(centroid.map(|center| -center))
        .chain(along_span)
        .collect()
}

/// That of a fan of flat triangles, which is near enough.
fn centroid(ring: &[Vec3]) -> Option<Vec3> {
    let apex = ring
        .iter()
        .fold(Vec3::default(), |sum, &vertex| sum + vertex)
        .direction()?;
    let (mut area, mut moment) = (0.0, Vec3::default());
    for (&a, &b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        let weight = (a - apex).cross(b - apex).dot(apex);
        area += weight;
        moment = moment + (apex + a + b) * weight;
    }
    (moment * area.signum()).direction().or(Some(apex))
}
