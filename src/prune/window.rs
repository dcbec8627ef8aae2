//! A prepared shape, with all that pruning has learnt about it. Each aid is built on first use.

use std::cell::{Cell, OnceCell, RefCell, RefMut};
use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::crowded::CrowdedCircle;
use super::interior::InteriorCircle;
use super::tiles::Tiles;
use crate::error::Result;
use crate::geometry::Geometry;
use crate::shape::{Element, Shape};
use crate::sphere::{Box3, Circle, LonLat, Ray};

/// `auto` pays for interior circles after this many candidates: more, the more vertices.
const CANDIDATES_BEFORE_CIRCLES: [usize; 2] = [64, 2048];
const VERTICES_FOR_CANDIDATE: usize = 4;
/// With more voids in a circle, testing each candidate against each of their boxes is too slow.
const FEW_VOIDS: usize = 16;
/// `auto` drops a circle whose radius is less than this share of the window's diagonal.
const LEAST_USEFUL_SHARE: f64 = 1.0 / 24.0;
/// Beyond this, a window may have as many cells as vertices.
const FREE_CELLS: usize = 1 << 15;

pub struct Window {
    shape: Shape,
    point: Option<Ray>,
    parts: OnceCell<SmallVec<[Box3; 1]>>,
    circles: OnceCell<Vec<InteriorCircle>>,
    useful: OnceCell<UsefulCircles>,
    candidates: Cell<usize>,
    /// For the window itself, and for the window grown by the latest reach.
    cells: [RefCell<Option<Box<GrownCells>>>; 2],
}

struct GrownCells {
    chords: Option<[f64; 2]>,
    cells: Tiles,
}

/// The interior circles that repay testing every candidate against them.
#[derive(Default)]
pub(super) struct UsefulCircles {
    pub shrunk: Vec<Circle>,
    /// At most one for each part, with the boxes of its voids.
    pub whole: Vec<(Circle, Vec<Box3>)>,
    /// The largest of those with many voids.
    pub crowded: Option<CrowdedCircle>,
}

impl Window {
    pub fn new(geometry: Geometry) -> Result<Self> {
        Ok(match geometry.as_point() {
            Some(point) => Self::of_point(point),
            None => Self::of_shape(Shape::new(geometry)?, None),
        })
    }

    pub fn of_point(point: LonLat) -> Self {
        Self::of_shape(Shape::of_point(point), Some(point.ray()))
    }

    pub fn empty() -> Self {
        Self::of_shape(Shape::default(), None)
    }

    fn of_shape(shape: Shape, point: Option<Ray>) -> Self {
        Self {
            shape,
            point,
            parts: OnceCell::new(),
            circles: OnceCell::new(),
            useful: OnceCell::new(),
            candidates: Cell::new(0),
            cells: Default::default(),
        }
    }

    #[inline]
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    #[inline]
    pub fn as_point(&self) -> Option<Ray> {
        self.point
    }

    /// `None` if it is EMPTY.
    #[inline]
    pub fn dimension(&self) -> Option<u8> {
        self.shape.bounds().map(|_| self.shape.dimension())
    }

    pub fn circles(&self) -> &[InteriorCircle] {
        self.circles
            .get_or_init(|| InteriorCircle::all_of(&self.shape))
    }

    /// Bytes now held, which grow as the window is used.
    pub fn memory(&self) -> usize {
        // A terminated connection cleans up without unwinding, so the cells may be in use.
        let cells = self
            .cells
            .iter()
            .filter_map(|cells| Some(cells.try_borrow().ok()?.as_ref()?.cells.memory()));
        let circles = self.circles.get().map_or(0, Vec::capacity) * size_of::<InteriorCircle>();
        size_of::<Self>() + self.shape.memory() + cells.sum::<usize>() + 2 * circles
    }

    /// Boxes that together hold the window: one for the parts in each octant of the globe.
    #[inline]
    pub(super) fn parts(&self) -> &[Box3] {
        self.parts.get_or_init(|| {
            let Some(whole) = self.shape.bounds() else {
                return SmallVec::new();
            };
            if self.point.is_some() {
                return SmallVec::from_buf([*whole]);
            }
            let mut octants = [Box3::NOTHING; 8];
            let mut part = 0;
            for (index, strand) in self.shape.strands() {
                let bounds = self.shape.strand_bounds(index);
                // A hole may stick out of its shell, so it counts too, with that shell.
                if strand.element != Element::Hole {
                    let signs = bounds
                        .middle()
                        .to_array()
                        .map(|value| usize::from(value < 0.0));
                    part = signs[0] * 4 + signs[1] * 2 + signs[2];
                }
                octants[part] = octants[part].union(bounds);
            }
            let used = octants.iter().filter(|&octant| *octant != Box3::NOTHING);
            used.map(|octant| octant.intersection(whole)).collect()
        })
    }

    /// Makes `auto` use interior circles from the first candidate.
    pub fn expect_many_candidates(&self) {
        self.candidates.set(usize::MAX);
    }

    /// Notes more candidates, and gives the circles once there have been enough to pay for them.
    #[inline]
    pub(super) fn useful_circles(&self, candidates: usize) -> Option<&UsefulCircles> {
        self.candidates
            .set(self.candidates.get().saturating_add(candidates));
        let [least, most] = CANDIDATES_BEFORE_CIRCLES;
        let wait = (self.shape.vertex_count() / VERTICES_FOR_CANDIDATE).clamp(least, most);
        let is_time = self.shape.has_rings() && self.candidates.get() > wait;
        is_time.then(|| self.useful.get_or_init(|| self.choose_circles()))
    }

    fn choose_circles(&self) -> UsefulCircles {
        let diagonal = self
            .parts()
            .iter()
            .map(Box3::diagonal_squared)
            .fold(0.0, f64::max)
            .sqrt();
        let is_large = |circle: &Circle| circle.chord > diagonal * LEAST_USEFUL_SHARE;
        let mut useful = UsefulCircles::default();
        let mut shells = Vec::new();
        for circle in self
            .circles()
            .iter()
            .filter(|circle| is_large(&circle.whole))
        {
            useful.shrunk.extend(Some(circle.shrunk).filter(is_large));
            if circle.shrunk.chord < circle.whole.chord && !shells.contains(&circle.shell) {
                let mut voids = Vec::new();
                let listed = circle.visit_voids(&self.shape, |void| {
                    voids.push(*void);
                    if voids.len() > FEW_VOIDS {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                });
                if listed.is_continue() {
                    shells.push(circle.shell);
                    useful.whole.push((circle.whole, voids));
                } else if useful.crowded.is_none() {
                    useful.crowded = Some(CrowdedCircle::new(*circle));
                }
            }
        }
        useful.shrunk.sort_by(|a, b| b.chord.total_cmp(&a.chord));
        useful
    }

    /// The cells for the window grown by `chords`, or for the window itself.
    #[inline]
    pub(super) fn cells(&self, chords: Option<[f64; 2]>) -> RefMut<'_, Tiles> {
        RefMut::map(
            self.cells[usize::from(chords.is_some())].borrow_mut(),
            |kept| {
                kept.take_if(|kept| kept.chords != chords);
                let kept = kept.get_or_insert_with(|| {
                    let bounds = self.shape.bounds().unwrap_or(&Box3::WHOLE);
                    let bounds = bounds.grown(chords.map_or(0.0, |[_, beyond]| beyond));
                    let cells = Tiles::new(&bounds, FREE_CELLS + self.shape.vertex_count());
                    Box::new(GrownCells { chords, cells })
                });
                &mut kept.cells
            },
        )
    }
}
