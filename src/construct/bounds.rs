//! The tightest box in degrees around some shapes, with the bulge of their arcs.

use crate::error::Result;
use crate::geometry::Geometry;
use crate::memory;
use crate::relate::Location;
use crate::shape::Shape;
use crate::sphere::{Arc, LonLat, Vec3};

/// Among more spans than this, narrower gaps than [`NEGLIGIBLE_GAP`] are closed.
const MANY_SPANS: usize = 1 << 20;
const NEGLIGIBLE_GAP: f64 = 0.001;

#[derive(Default)]
pub struct Extent {
    /// Longitudes that are covered, each from west to east within ±180.
    spans: Vec<[f64; 2]>,
    /// How many there were when they were last merged.
    merged: usize,
    latitudes: Option<[f64; 2]>,
    /// As a pole was spelled, in case there is nothing else.
    polar_longitude: f64,
}

impl Extent {
    fn add_latitude(&mut self, lat: f64) {
        self.latitudes = Some(
            self.latitudes
                .map_or([lat; 2], |[south, north]| [south.min(lat), north.max(lat)]),
        );
    }

    fn add_span(&mut self, west: f64, east: f64) {
        match self.spans.last_mut() {
            Some(last) if west <= last[1] && last[0] <= east => {
                *last = [last[0].min(west), last[1].max(east)]
            }
            _ => memory::push(&mut self.spans, [west, east]),
        }
    }

    fn add_vertex(&mut self, at: LonLat) {
        self.add_latitude(at.lat);
        match at.lat.abs() < 90.0 {
            true => self.add_span(at.lon, at.lon),
            false => self.polar_longitude = at.lon,
        }
    }

    fn add_edge(&mut self, a: LonLat, b: LonLat) {
        let (west, east) = (a.lon.min(b.lon), a.lon.max(b.lon));
        if a.lat.abs() == 90.0 || b.lat.abs() == 90.0 {
            return;
        } else if east - west == 180.0 {
            return self.add_latitude(90f64.copysign(a.lat + b.lat));
        } else if east - west < 180.0 {
            self.add_span(west, east);
        } else {
            self.add_span(east, 180.0);
            self.add_span(-180.0, west);
        }
        // A short edge bulges by less than the square of its width, and only if it is nearly level.
        let width = (east - west).min(360.0 - (east - west));
        if (a.lat - b.lat).abs() <= 0.02 * width * width {
            let arc = Arc::new(a.ray(), b.ray());
            let feet = [Vec3::NORTH, -Vec3::NORTH]
                .into_iter()
                .filter_map(|pole| arc.foot(pole));
            feet.for_each(|foot| self.add_latitude(LonLat::of(foot).lat));
        }
    }

    pub fn add(&mut self, value: Geometry) -> Result<()> {
        let may_hold_pole = value.dimension() == Some(2)
            && value
                .bounds()
                .is_some_and(|bounds| bounds.min[2] <= -1.0 || bounds.max[2] >= 1.0);
        let mut own = Self::default();
        let extent = if may_hold_pole { &mut own } else { &mut *self };
        value.for_each_path(|path| {
            extent.add_vertex(path.coordinates.get(0));
            for (a, b) in path.coordinates.edges() {
                extent.add_edge(a, b);
                extent.add_vertex(b);
            }
        })?;
        if may_hold_pole {
            let shape = Shape::new(value)?;
            let holds =
                |lon: f64, lat| shape.locate(LonLat::new(lon, lat).ray()) != Location::Exterior;
            let poles = [-90.0, 90.0].into_iter().filter(|&lat| holds(0.0, lat));
            poles
                .chain(own.latitudes.into_iter().flatten())
                .for_each(|lat| self.add_latitude(lat));
            own.merge();
            own.spans
                .iter()
                .for_each(|&[west, east]| self.add_span(west, east));
            // A meridian that no edge meets is in the area from pole to pole, or not at all.
            let ends: Vec<f64> = [-180.0]
                .into_iter()
                .chain(own.spans.into_iter().flatten())
                .chain([180.0])
                .collect();
            let gaps = ends
                .as_chunks()
                .0
                .iter()
                .filter(|[west, east]| west < east && holds((west + east) / 2.0, 0.0));
            gaps.for_each(|&[west, east]| self.add_span(west, east));
        }
        if self.spans.len() > 2 * self.merged + 4096 {
            self.merge();
        }
        Ok(())
    }

    fn merge(&mut self) {
        let slack = if self.spans.len() > MANY_SPANS {
            NEGLIGIBLE_GAP
        } else {
            0.0
        };
        self.spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
        self.spans.dedup_by(|next, kept| {
            let joins = next[0] <= kept[1] + slack;
            kept[1] = if joins { kept[1].max(next[1]) } else { kept[1] };
            joins
        });
        self.merged = self.spans.len();
    }

    /// West, south, east and north. West is the greater across the 180th meridian.
    pub fn sides(&mut self) -> Option<[f64; 4]> {
        let [south, north] = self.latitudes?;
        self.merge();
        let ends = self.spans.first().zip(self.spans.last());
        let outer = ends.map_or((360.0, [self.polar_longitude; 2]), |(first, last)| {
            (first[0] + 360.0 - last[1], [first[0], last[1]])
        });
        let gaps = self
            .spans
            .windows(2)
            .map(|pair| (pair[1][0] - pair[0][1], [pair[1][0], pair[0][1]]));
        let (_, [west, east]) = gaps.fold(
            outer,
            |widest, gap| if gap.0 > widest.0 { gap } else { widest },
        );
        // A box that only touches the 180th meridian does not cross it.
        Some(match (west, east) {
            (180.0, -180.0) => [180.0, south, 180.0, north],
            (180.0, ..180.0) => [-180.0, south, east, north],
            (_, -180.0) if west > east => [west, south, 180.0, north],
            _ => [west, south, east, north],
        })
    }
}
