//! A prepared shape, with all that pruning has learnt about it. Each aid is built on first use.

use std::cell::{Cell, OnceCell, RefCell, RefMut};

use super::interior::{InteriorCircle, Voids};
use super::tiles::Tiles;
use crate::error::Result;
use crate::geometry::Geometry;
use crate::shape::Shape;
use crate::sphere::{Box3, Circle, LonLat, Ray};

/// `auto` pays for interior circles after this many candidates: more, the more vertices.
const CANDIDATES_BEFORE_CIRCLES: [usize; 2] = [64, 2048];
const CANDIDATES_FOR_VERTEX: usize = 2;
/// A larger shape's own tree settles candidates as fast, and it need not be read whole for them.
const MOST_VERTICES_FOR_CIRCLES: usize = 16_384;
/// With more voids in a circle, testing each candidate against each of their boxes is too slow.
const FEW_VOIDS: usize = 16;
/// `auto` drops a circle whose radius is less than this share of the window's diagonal.
const LEAST_USEFUL_SHARE: f64 = 1.0 / 24.0;
/// Beyond this, a window may have as many tiles as vertices.
const FREE_TILES: usize = 1 << 15;

pub struct Window {
    shape: Shape,
    point: Option<Ray>,
    voids: OnceCell<Box<Voids>>,
    circles: OnceCell<Vec<InteriorCircle>>,
    useful: OnceCell<UsefulCircles>,
    candidates: Cell<usize>,
    /// For the window itself, and for the window grown by the latest reach.
    tiles: [RefCell<Option<Box<GrownTiles>>>; 2],
}

struct GrownTiles {
    chords: Option<[f64; 2]>,
    tiles: Tiles,
}

/// The interior circles that repay testing every candidate against them.
#[derive(Default)]
pub(crate) struct UsefulCircles {
    pub shrunk: Vec<Circle>,
    /// At most one for each part, with the boxes of its voids.
    pub whole: Vec<(Circle, Vec<Box3>)>,
}

impl Window {
    pub fn new(geometry: Geometry) -> Result<Self> {
        Ok(match geometry.as_point() {
            Some(point) => Self::of_point(point),
            None => Self::of_shape(Shape::new(geometry)?),
        })
    }

    pub fn of_point(point: LonLat) -> Self {
        Self {
            point: Some(point.ray()),
            ..Self::of_shape(Shape::of_point(point))
        }
    }

    pub fn of_shape(shape: Shape) -> Self {
        Self {
            shape,
            point: None,
            voids: OnceCell::new(),
            circles: OnceCell::new(),
            useful: OnceCell::new(),
            candidates: Cell::new(0),
            tiles: Default::default(),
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
            .get_or_init(|| InteriorCircle::all_of(&self.shape, self.voids()))
    }

    pub fn voids(&self) -> &Voids {
        self.voids.get_or_init(|| Box::new(Voids::of(&self.shape)))
    }

    /// Forgets the candidates of a lookup, so that many lookups do not add up to a scan.
    pub(crate) fn rest(&mut self) {
        if self.is_barely_used() {
            self.candidates.set(0);
        }
    }

    /// See [`Shape::trim`].
    pub(crate) fn trim(&mut self, least: u64) {
        self.shape.trim(least);
    }

    /// Bytes now held, which grow as the window is used.
    pub fn memory(&self) -> usize {
        // A terminated connection cleans up without unwinding, so the tiles may be in use.
        let tiles = self
            .tiles
            .iter()
            .filter_map(|tiles| Some(tiles.try_borrow().ok()?.as_ref()?.tiles.memory()));
        let circles = self.circles.get().map_or(0, Vec::capacity) * size_of::<InteriorCircle>();
        let voids = self.voids.get().map_or(0, |voids| voids.memory());
        size_of::<Self>() + voids + self.shape.memory() + tiles.sum::<usize>() + 2 * circles
    }

    /// Makes `auto` use interior circles from the first candidate.
    pub fn expect_many_candidates(&self) {
        self.candidates.set(usize::MAX);
    }

    /// Notes more candidates, and gives the circles once there have been enough to pay for them.
    #[inline]
    pub(crate) fn useful_circles(&self, candidates: usize) -> Option<&UsefulCircles> {
        self.candidates
            .set(self.candidates.get().saturating_add(candidates));
        let [least, most] = CANDIDATES_BEFORE_CIRCLES;
        let wait = (self.shape.vertex_count() * CANDIDATES_FOR_VERTEX).clamp(least, most);
        let is_time = self.shape.has_rings()
            && self.shape.vertex_count() <= MOST_VERTICES_FOR_CIRCLES
            && self.candidates.get() > wait;
        is_time.then(|| self.useful.get_or_init(|| self.choose_circles()))
    }

    fn choose_circles(&self) -> UsefulCircles {
        let diagonal = self
            .shape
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
                let voids: Vec<_> = circle
                    .void_boxes(self.voids())
                    .take(FEW_VOIDS + 1)
                    .collect();
                if voids.len() <= FEW_VOIDS {
                    shells.push(circle.shell);
                    useful.whole.push((circle.whole, voids));
                }
            }
        }
        useful.shrunk.sort_by(|a, b| b.chord.total_cmp(&a.chord));
        useful
    }

    /// Whether so few candidates have come that each is best located by itself, as in a lookup.
    #[inline]
    pub(crate) fn is_barely_used(&self) -> bool {
        self.shape.is_sliced() && self.candidates.get() < CANDIDATES_BEFORE_CIRCLES[0]
    }

    /// The tiles for the window grown by `chords`, or for the window itself.
    #[inline]
    pub(crate) fn tiles(&self, chords: Option<[f64; 2]>) -> RefMut<'_, Tiles> {
        RefMut::map(
            self.tiles[usize::from(chords.is_some())].borrow_mut(),
            |kept| {
                kept.take_if(|kept| kept.chords != chords);
                let kept = kept.get_or_insert_with(|| {
                    let bounds = self.shape.bounds().unwrap_or(&Box3::WHOLE);
                    let bounds = bounds.grown(chords.map_or(0.0, |[_, beyond]| beyond));
                    let tiles = Tiles::new(&bounds, FREE_TILES + self.shape.vertex_count());
                    Box::new(GrownTiles { chords, tiles })
                });
                &mut kept.tiles
            },
        )
    }
}
