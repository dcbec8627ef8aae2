//! A tile's integer grid, and the way from the globe onto it.

use std::f64::consts::{PI, TAU};

use super::Tile;
use super::plane::{Point, Rect};
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::sphere::{Box3, Extent, LonLat, Ray, Vec3, sin_cos_degrees};

// With these, every coordinate is within the 2³⁰ that `i_overlay` takes.
const LARGEST_EXTENT: i32 = 1 << 24;
const MOST_SIDES_OF_BUFFER: i32 = 16;

/// Shapes are cut this many units outside the buffer, which rounding takes back. So an edge that
/// runs along the buffer's rim is kept whole.
const OVERHANG: f64 = 0.25;
/// Where the poles are drawn, in radians from the equator. The map ends at π.
const POLE: f64 = 40.0;

/// The rectangle that shapes are cut to: the tile and its buffer, as far as the map goes.
pub struct Frame {
    tile: Tile,
    pub(super) extent: i32,
    buffer: i32,
    pub(super) rect: Rect,
    /// Units once round the equator.
    pub(super) world: f64,
    /// The sine and cosine of the longitude of the tile's middle.
    meridian: (f64, f64),
    /// Where the middle's meridian meets the equator.
    pub(super) origin: Point,
    /// Holds all the ground in the frame.
    pub(super) bounds: Box3,
    /// The shortest that a unit is on the ground, in radians.
    pub(super) finest_unit: f64,
    /// The rectangle's probe, on the globe.
    pub(super) probe: Ray,
}

impl Frame {
    pub fn new(tile: Tile, extent: i32, buffer: i32) -> Result<Self> {
        if !(1..=LARGEST_EXTENT).contains(&extent) {
            return Err(invalid(format!("a tile cannot have the extent {extent}"))
                .with_hint(format!("Give 1 to {LARGEST_EXTENT} units; 4096 is usual.")));
        }
        if !(0..=MOST_SIDES_OF_BUFFER * extent).contains(&buffer) {
            return Err(
                invalid(format!("a tile cannot have the buffer {buffer}")).with_hint(format!(
                    "Give 0 units or more, up to {MOST_SIDES_OF_BUFFER} times the extent."
                )),
            );
        }
        let (side, rim) = (f64::from(extent), f64::from(buffer));
        let [top, bottom] = tile.map_edges().map(|sides| sides * side);
        let min = [-rim, top.max(-rim)].map(|units| units - OVERHANG);
        let max = [side + rim, bottom.min(side + rim)].map(|units| units + OVERHANG);
        let place = |[x, y]: Point| LonLat::new(tile.lon(x / side), tile.lat(y / side));
        let (north_west, south_east) = (place(min), place(max));
        let world = side * tile.count();
        let most_polar = north_west.lat.max(-south_east.lat);
        let rect = Rect { min, max };
        let LonLat { lon, lat } = place(rect.probe());
        Ok(Self {
            tile,
            extent,
            buffer,
            rect,
            world,
            meridian: sin_cos_degrees(tile.lon(0.5)),
            origin: [side / 2.0, (top + bottom) / 2.0],
            bounds: bounds_between(north_west, south_east),
            finest_unit: TAU / world * sin_cos_degrees(most_polar).1,
            probe: LonLat::new(wrap(lon), lat).ray(),
        })
    }

    /// What it was made from.
    pub fn settings(&self) -> (Tile, i32, i32) {
        (self.tile, self.extent, self.buffer)
    }

    /// Where a vector of any length is drawn, within half a world of the tile's middle.
    #[inline]
    pub(super) fn project(&self, Vec3 { x, y, z }: Vec3) -> Point {
        let (sin, cos) = self.meridian;
        let east = libm::atan2(y * cos - x * sin, x * cos + y * sin);
        let north = libm::asinh(z / (x * x + y * y).sqrt()).clamp(-POLE, POLE);
        let scale = self.world * (0.5 / PI);
        [
            self.origin[0] + east * scale,
            self.origin[1] - north * scale,
        ]
    }

    /// The numbers of worlds by which something between these abscissas can be moved into the
    /// frame. At zoom 0 the buffer shows some ground a second time.
    #[inline]
    pub(super) fn copies(&self, west: f64, east: f64) -> std::ops::RangeInclusive<i32> {
        let first = ((self.rect.min[0] - east) / self.world).ceil();
        let last = ((self.rect.max[0] - west) / self.world).floor();
        first as i32..=last as i32
    }
}

fn wrap(lon: f64) -> f64 {
    lon - 360.0 * (lon / 360.0).round()
}

/// Each coordinate is at its extremes in a corner, on the equator, or at a quarter turn.
fn bounds_between(north_west: LonLat, south_east: LonLat) -> Box3 {
    let (west, east) = (north_west.lon, south_east.lon);
    let quarters = (west / 90.0).ceil() as i32..=(east / 90.0).floor() as i32;
    let quarters = quarters.take(4).map(|quarter| 90.0 * f64::from(quarter));
    let (south, north) = (south_east.lat, north_west.lat);
    let mut extent = Extent::default();
    for lon in quarters.chain([west, east]) {
        for lat in [south, north, south.max(0.0).min(north)] {
            extent.add(LonLat::new(wrap(lon), lat).unit());
        }
    }
    extent.bounds()
}
