//! Uber's H3 grid: cells as points and polygons, and the cells of a shape.
//!
//! `h3o` numbers the cells and places their corners. A cell's edges are our arcs between those.

use std::sync::LazyLock;

use h3o::{CellIndex, LatLng, Resolution};

use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Builder, Header, Kind, Srid, Value, point};
use crate::interrupt;
use crate::relate::{self, Location, Relation};
use crate::shape::Shape;
use crate::sphere::{Circle, LonLat};

fn resolution(number: i32) -> Result<Resolution> {
    let known = u8::try_from(number).ok().map(Resolution::try_from);
    known.and_then(|known| known.ok()).ok_or_else(|| {
        invalid(format!("H3 has no resolution {number}"))
            .with_hint("Give 0, for the largest cells, to 15.")
    })
}

fn index(cell: i64) -> Result<CellIndex> {
    CellIndex::try_from(cell as u64).map_err(|_| {
        invalid(format!("{cell} is not an H3 cell")).with_hint(
            "Read a cell in hexadecimal as ('x' || lpad(cell, 16, '0'))::bit(64)::bigint.",
        )
    })
}

fn number(cell: CellIndex) -> i64 {
    u64::from(cell) as i64
}

fn degrees(place: LatLng) -> LonLat {
    LonLat::new(place.lng(), place.lat())
}

/// The cell that H3 gives a point, or `None` for an EMPTY one.
pub fn cell_of(value: &Header, at_resolution: i32) -> Result<Option<i64>> {
    let resolution = resolution(at_resolution)?;
    if value.kind() != Kind::Point {
        let message = format!("a {} has no single H3 cell", value.kind().name());
        return Err(invalid(message).with_hint("Give a point, or use geodetic_h3_cells()."));
    }
    let place = value.as_point().map(|at| LatLng::new(at.lat, at.lon));
    let cell = |place: LatLng| number(place.to_cell(resolution));
    Ok(place.and_then(|place| place.ok()).map(cell))
}

pub fn center(cell: i64) -> Result<Value> {
    point(degrees(index(cell)?.into()))
}

pub fn polygon(cell: i64) -> Result<Value> {
    polygon_of(index(cell)?)
}

fn polygon_of(cell: CellIndex) -> Result<Value> {
    let (corners, mut builder) = (cell.boundary(), Builder::of_srid(Srid::WGS84));
    builder.begin(Kind::Polygon)?;
    builder.begin_ring()?;
    builder.expect_vertices(corners.len() + 1)?;
    for corner in corners.iter().chain(corners.first()) {
        builder.push([corner.lng(), corner.lat(), 0.0, 0.0])?;
    }
    builder.end_ring()?;
    builder.end()?;
    builder.finish()
}

/// For each resolution, a chord from a cell's centre that reaches past all its descendants.
///
/// On the icosahedron's faces, from which the way to the sphere only shortens lengths, the cells of
/// resolution 0 are 0.382 apart, and each resolution divides that by √7. A descendant is at most
/// one step of each finer resolution away, and those sum to 0.382 / (√7 − 1) = 0.2321.
static REACH: LazyLock<[f64; 16]> = LazyLock::new(|| {
    let mut reach = 0.235 * 7_f64.sqrt();
    [(); 16].map(|()| {
        reach /= 7_f64.sqrt();
        reach
    })
});

/// Which cells belong to a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Those whose centre it meets.
    Center,
    /// Those that it meets.
    Overlap,
    /// Those that it covers.
    Full,
}

impl Mode {
    pub fn parse(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "center" | "centre" => Ok(Self::Center),
            "overlap" => Ok(Self::Overlap),
            "full" => Ok(Self::Full),
            _ => Err(invalid(format!("there is no mode \"{name:.40}\""))
                .with_hint("Give 'center', 'overlap' or 'full'.")),
        }
    }
}

/// The cells of a shape in rising order, found as they are asked for. It descends only through
/// cells near the shape's edges, and takes all the descendants of one that is well inside.
pub struct Fill {
    shape: Shape,
    resolution: Resolution,
    mode: Mode,
    /// The next to look at is last.
    undecided: Vec<CellIndex>,
    inside: Box<dyn Iterator<Item = CellIndex>>,
}

impl Fill {
    pub fn new(shape: Shape, at_resolution: i32, mode: Mode) -> Result<Self> {
        let base_cells = CellIndex::base_cells().filter(|_| shape.bounds().is_some());
        let mut undecided: Vec<_> = base_cells.collect();
        undecided.reverse();
        Ok(Self {
            shape,
            resolution: resolution(at_resolution)?,
            mode,
            undecided,
            inside: Box::new(std::iter::empty()),
        })
    }

    pub fn next_cell(&mut self) -> Result<Option<i64>> {
        loop {
            interrupt::check();
            if let Some(cell) = self.inside.next() {
                return Ok(Some(number(cell)));
            }
            let Some(cell) = self.undecided.pop() else {
                return Ok(None);
            };
            let center = degrees(cell.into());
            match cell.resolution().succ() {
                Some(finer) if finer <= self.resolution => self.descend(cell, center, finer),
                _ if self.takes(cell, center)? => return Ok(Some(number(cell))),
                _ => {}
            }
        }
    }

    fn side_of(&self, cell: CellIndex, center: LonLat) -> Option<bool> {
        self.shape.side_of(Circle {
            center: center.unit(),
            chord: REACH[usize::from(cell.resolution())],
        })
    }

    fn descend(&mut self, cell: CellIndex, center: LonLat, finer: Resolution) {
        match self.side_of(cell, center) {
            Some(true) => self.inside = Box::new(cell.children(self.resolution)),
            Some(false) => {}
            None => {
                let start = self.undecided.len();
                self.undecided.extend(cell.children(finer));
                self.undecided[start..].reverse();
            }
        }
    }

    fn takes(&self, cell: CellIndex, center: LonLat) -> Result<bool> {
        let meets_center = self.shape.locate(center.ray()) != Location::Exterior;
        let relation = match (self.mode, meets_center) {
            (Mode::Overlap, false) => Relation::Intersects,
            (Mode::Full, true) => Relation::Covers,
            _ => return Ok(meets_center),
        };
        if let Some(is_inside) = self.side_of(cell, center) {
            return Ok(is_inside);
        }
        let polygon = Shape::new(polygon_of(cell)?.view())?;
        Ok(relate::holds(relation, &self.shape, &polygon))
    }
}
