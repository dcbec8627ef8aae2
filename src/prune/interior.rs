//! Circles that lie within a window's shells, so that a box within one needs no search.
//!
//! They are centred at each large part's centroid, and at points along its longest span.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::shape::{Chain, ChainId, Element, Shape};
use crate::sphere::{Box3, Circle, ROUNDING_MARGIN, Ray, Vec3};
use crate::{interrupt, memory};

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
    /// The chain that is its part's shell.
    pub shell: u32,
}

/// The boxes of a shape's voids, each with its chain.
pub struct Voids(RTree<GeomWithData<Rectangle<[f32; 3]>, ChainId>>);

impl Voids {
    pub fn of(shape: &Shape) -> Self {
        let holes = shape
            .outline()
            .chains()
            .iter()
            .filter(|chain| chain.id.element == Element::Hole);
        let boxes = holes.map(|hole| {
            GeomWithData::new(
                Rectangle::from_corners(hole.bounds.min, hole.bounds.max),
                hole.id,
            )
        });
        Self(RTree::bulk_load(memory::collect(boxes)))
    }

    /// Those of one part whose box overlaps `near`.
    fn near(&self, shell: u32, near: &Box3) -> impl Iterator<Item = (Box3, ChainId)> + use<'_> {
        let found = self
            .0
            .locate_in_envelope_intersecting(AABB::from_corners(near.min, near.max));
        let own = found.filter(move |void| void.data.shell == shell);
        own.map(|void| {
            (
                Box3 {
                    min: void.geom().lower(),
                    max: void.geom().upper(),
                },
                void.data,
            )
        })
    }

    pub fn memory(&self) -> usize {
        64 * self.0.size()
    }
}

impl InteriorCircle {
    /// Those of the largest parts, the largest circle first.
    pub fn all_of(shape: &Shape, voids: &Voids) -> Vec<Self> {
        let size = |shell: &Chain| shell.bounds.diagonal_squared();
        let chains = shape.outline().chains().iter();
        let mut shells = memory::collect(chains.filter(|chain| chain.id.element == Element::Shell));
        if shells.len() > MAX_PARTS {
            shells.select_nth_unstable_by(MAX_PARTS, |a, b| size(b).total_cmp(&size(a)));
            shells.truncate(MAX_PARTS);
        }
        let mut circles: Vec<Self> = Vec::new();
        for shell in shells {
            for center in centers(shape.outline().vertices(shell)) {
                interrupt::check();
                let is_new =
                    |old: &Self| (old.whole.center - center).norm() > old.whole.chord / 100.0;
                if circles
                    .iter()
                    .all(|old| old.shell != shell.id.number || is_new(old))
                {
                    circles.extend(Self::at(shape, voids, shell, center));
                }
            }
        }
        circles.sort_by(|a, b| b.whole.chord.total_cmp(&a.whole.chord));
        circles
    }

    fn at(shape: &Shape, voids: &Voids, chain: &Chain, center: Vec3) -> Option<Self> {
        let (outline, shell) = (shape.outline(), chain.id.number);
        if !outline.ring_encloses(chain, Ray(center)) {
            return None;
        }
        let chord = outline.chord_to(chain, center) - ROUNDING_MARGIN;
        let encloses = |(_, void): (_, ChainId)| {
            outline.ring_encloses(&outline.chains()[void.number as usize], Ray(center))
        };
        let is_void = |chain: &ChainId| chain.is_hole_of(shell);
        let shrunk = match voids
            .near(shell, &Box3::between(center, center))
            .any(encloses)
        {
            true => 0.0,
            false => {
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

    /// The box of each void that meets the whole circle, even partly.
    pub fn void_boxes<'a>(&self, voids: &'a Voids) -> impl Iterator<Item = Box3> + use<'a> {
        let Circle { center, chord } = self.whole;
        let boxes = voids
            .near(self.shell, &self.whole.bounds())
            .map(|(bounds, _)| bounds);
        boxes.filter(move |bounds| bounds.gap_squared_to(center) <= chord * chord)
    }

    /// Whether `bounds` meets the box of none of its part's voids.
    #[inline]
    pub fn misses_void_boxes(&self, voids: &Voids, bounds: &Box3) -> bool {
        voids.near(self.shell, bounds).next().is_none()
    }
}

fn centers(ring: &[Ray]) -> Vec<Vec3> {
    let starts = &ring[..ring.len() - 1];
    let step = starts.len().div_ceil(SAMPLED_VERTICES);
    let sample: Vec<Vec3> = starts
        .iter()
        .step_by(step)
        .map(|vertex| vertex.unit())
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
