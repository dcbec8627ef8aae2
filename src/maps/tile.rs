//! The numbering of a Web Mercator map's tiles, and the ground that each shows.

use std::f64::consts::PI;

use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Value, viewport};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tile {
    zoom: i32,
    pub(super) x: i32,
    pub(super) y: i32,
}

impl Tile {
    pub fn new(zoom: i32, x: i32, y: i32) -> Result<Self> {
        let is_on_map = |number: i32| number >= 0 && number >> zoom == 0;
        if !((0..32).contains(&zoom) && is_on_map(x) && is_on_map(y)) {
            return Err(invalid(format!("there is no tile {zoom}/{x}/{y}"))
                .with_hint("The zoom is from 0 to 31, and x and y from 0 to 2^zoom - 1."));
        }
        Ok(Self { zoom, x, y })
    }

    /// How many tiles lie side by side on the map.
    pub(super) fn count(self) -> f64 {
        (1_u64 << self.zoom) as f64
    }

    /// The longitude so many sides east of the tile's west edge. It may be past ±180.
    pub(super) fn lon(self, sides: f64) -> f64 {
        360.0 * ((f64::from(self.x) + sides) / self.count()) - 180.0
    }

    /// The latitude so many sides south of the tile's north edge.
    pub(super) fn lat(self, sides: f64) -> f64 {
        let share = (f64::from(self.y) + sides) / self.count();
        libm::atan(libm::sinh(PI * (1.0 - 2.0 * share))).to_degrees()
    }

    /// The map's north and south edges, in sides from the tile's north edge.
    pub(super) fn map_edges(self) -> [f64; 2] {
        [-f64::from(self.y), self.count() - f64::from(self.y)]
    }

    /// The ground that it shows, widened all round by `margin` sides, as far as the map goes.
    pub fn ground(self, margin: f64) -> Result<Value> {
        if !(margin > -0.5 && margin.is_finite()) {
            return Err(invalid(format!("a tile cannot have the margin {margin:?}"))
                .with_hint("Give a share of the tile's side, above -0.5, such as 0.0625."));
        }
        let (margin, [top, bottom]) = (margin.min(self.count()), self.map_edges());
        viewport(
            self.lon(-margin),
            self.lat(bottom.min(1.0 + margin)),
            self.lon(1.0 + margin),
            self.lat(top.max(-margin)),
        )
    }
}
