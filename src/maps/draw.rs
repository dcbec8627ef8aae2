//! What a tile shows of one value. Of a large value, only the edges near the frame are read.

use smallvec::SmallVec;

use super::Frame;
use super::patches::fill;
use super::plane::{GridPoint, Point, Polygon, Rings, round};
use super::trace::Tracer;
use crate::error::Result;
use crate::geometry::Kind;
use crate::query::Operand;
use crate::shape::{ChainId, Element, Run};
use crate::sphere::Ray;
use crate::{interrupt, memory};

#[derive(Debug, Default)]
pub struct Drawing {
    pub points: SmallVec<[GridPoint; 2]>,
    /// Each has at least two points, and none repeats the one before.
    pub lines: Vec<Vec<GridPoint>>,
    /// Valid together, by the OGC's rules.
    pub polygons: Vec<Polygon>,
}

impl Drawing {
    pub fn is_empty(&self) -> bool {
        self.points.is_empty() && self.lines.is_empty() && self.polygons.is_empty()
    }

    fn add_point(&mut self, frame: &Frame, Ray(vector): Ray) {
        let [x, y] = frame.project(vector);
        let copies = frame.copies(x, x);
        let copies = copies.map(|copy| [x + f64::from(copy) * frame.world, y]);
        if self.points.try_reserve(1).is_err() {
            interrupt::fail(memory::exhausted());
        }
        self.points.extend(
            copies
                .filter(|&point| frame.rect.surrounds(point))
                .map(round),
        );
    }

    fn add_line(&mut self, chain: &[Point]) {
        let mut line: Vec<GridPoint> = memory::with_capacity(chain.len());
        for point in chain.iter().copied().map(round) {
            match &mut line[..] {
                [.., last] if *last == point => {}
                [.., before, last] if goes_straight_on(*before, *last, point) => *last = point,
                _ => line.push(point),
            }
        }
        if line.len() > 1 {
            memory::push(&mut self.lines, line);
        }
    }
}

fn goes_straight_on(a: GridPoint, b: GridPoint, c: GridPoint) -> bool {
    let step = |from: GridPoint, to: GridPoint| [to.x - from.x, to.y - from.y].map(i64::from);
    let (first, second) = (step(a, b), step(b, c));
    first[0] * second[1] == first[1] * second[0] && first[0] * second[0] + first[1] * second[1] > 0
}

pub fn draw(frame: &Frame, value: &dyn Operand) -> Result<Drawing> {
    let (header, mut drawing) = (value.header(), Drawing::default());
    if let Some(point) = header.as_point() {
        drawing.add_point(frame, point.ray());
        return Ok(drawing);
    }
    let may_have_points = matches!(header.kind(), Kind::MultiPoint | Kind::GeometryCollection);
    let may_show = header.bounds().is_some_and(|bounds| {
        bounds.overlaps(&frame.bounds)
            && (may_have_points || bounds.diagonal_squared() >= frame.finest_unit.powi(2))
    });
    if !may_show {
        return Ok(drawing);
    }
    let window = value.window()?;
    let (shape, mut runs) = (window.shape(), Vec::new());
    shape.for_each_run_in(&frame.bounds, |_| true, |run| memory::push(&mut runs, run));
    runs.sort_unstable_by_key(|run| {
        interrupt::check();
        run.first
    });
    let (mut tracer, mut rings) = (Tracer::new(frame), Vec::new());
    for own in runs.chunk_by(|a, b| a.chain == b.chain) {
        match own[0].chain.element {
            Element::Shell | Element::Hole => memory::push(&mut rings, (own[0].chain, own)),
            Element::Line => {
                let chains = tracer.trace(own);
                (0..chains.count()).for_each(|chain| drawing.add_line(chains.get(chain)));
            }
            Element::Points => own.iter().for_each(|run| {
                interrupt::check();
                drawing.add_point(frame, run.rays[0]);
            }),
            Element::LineEnds => {}
        }
    }
    if shape.has_rings() {
        let around = memory::collect(shape.rings_around(frame.probe).iter());
        drawing.polygons = fill(frame.rect, close_rings(&mut tracer, rings, &around));
    }
    Ok(drawing)
}

/// The polygons that show, from the rings with runs near the frame and the rings `around` its probe.
fn close_rings(
    tracer: &mut Tracer,
    mut rings: Vec<(ChainId, &[Run])>,
    around: &[ChainId],
) -> Vec<Rings<Point>> {
    memory::reserve(&mut rings, around.len());
    rings.extend(around.iter().map(|&ring| (ring, &[][..])));
    rings.sort_by_key(|(ring, _)| ring.number);
    rings.dedup_by_key(|(ring, _)| ring.number);
    let mut close = |(ring, runs): &(ChainId, &[Run])| {
        interrupt::check();
        tracer.trace(runs).close(around.binary_search(ring).is_ok())
    };
    let polygons = rings.chunk_by(|a, b| a.0.shell == b.0.shell);
    let polygons = polygons.filter(|polygon| polygon[0].0.element == Element::Shell);
    memory::collect(polygons.filter_map(|polygon| {
        let shell = Some(close(&polygon[0])).filter(|shell| !shell.is_empty())?;
        let holes = polygon[1..].iter().map(&mut close);
        let holes = memory::collect(holes.filter(|hole| !hole.is_empty()));
        Some(Rings { shell, holes })
    }))
}
