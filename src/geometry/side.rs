//! Which side of the globe a ring encloses.
//!
//! By the even-odd rule a ring splits the globe in two. The *default reading* takes:
//!
//! - if the ring fits in an open hemisphere, the side within it;
//! - otherwise the smaller side, and on a tie the left one. Where such a ring crosses itself,
//!   area is counted with the sign and multiplicity of its winding.
//!
//! A ring that encloses the other side is *flipped*. Dumps rely on the default reading, so it
//! must never change.

use std::f64::consts::PI;

use super::Coordinates;
use super::bounds::Span;
use super::hemisphere;
use crate::error::Result;
use crate::interrupt;
use crate::sphere::reference::crosses_way_to_reference;
use crate::sphere::{LonLat, Ray, Vec3};

const GLOBE: f64 = 4.0 * PI;

#[derive(Clone, Copy)]
pub(crate) enum Reading {
    Default,
    Flipped,
    /// The side that holds the reference point, or the side that does not.
    Holding(bool),
    /// The side that holds this place, or the side that does not. Without one, the default.
    Probed(Option<(LonLat, bool)>),
    /// `flat_area` is the signed area as drawn on a flat map. It settles a ring that has no area
    /// on the globe, such as the frame of a world map.
    Oriented {
        on_left: bool,
        flat_area: f64,
    },
}

impl Reading {
    pub fn as_marked(is_flipped: bool) -> Self {
        if is_flipped {
            Self::Flipped
        } else {
            Self::Default
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Side {
    pub holds_reference: bool,
    pub is_flipped: bool,
    /// Of the ring, whichever side it encloses.
    pub fits_hemisphere: bool,
}

pub(crate) fn decide(ring: Coordinates, span: &Span, reading: Reading) -> Side {
    let default = DefaultReading::of(ring, span);
    let is_flipped = match reading {
        Reading::Default => false,
        Reading::Flipped => true,
        Reading::Probed(probe) => probe.is_some_and(|(place, is_inside)| {
            default.holds_reference ^ differs_from_reference(ring, place.ray()) != is_inside
        }),
        Reading::Holding(holds_reference) => holds_reference != default.holds_reference,
        Reading::Oriented { on_left, flat_area } => match default.area(ring) {
            Area { signed, error } if signed.abs() > error => (signed > 0.0) != on_left,
            _ => flat_area.abs() > 0.75 * GLOBE && (flat_area > 0.0) == on_left,
        },
    };
    Side {
        holds_reference: default.holds_reference ^ is_flipped,
        is_flipped,
        fits_hemisphere: default.area.is_none(),
    }
}

/// The area, in steradians, of the default reading: positive if it is on the ring's left, and
/// zero if it is lost in rounding.
pub(crate) fn default_area(ring: Coordinates, span: &Span) -> f64 {
    let Area { signed, error } = DefaultReading::of(ring, span).area(ring);
    if signed.abs() > error { signed } else { 0.0 }
}

/// Whether the default reading holds the reference point.
pub(crate) fn default_holds_reference(ring: Coordinates) -> Result<bool> {
    let spans = |(west, east): (f64, f64), at: LonLat| {
        (at.lat < 90.0).then(|| (west.min(at.lon), east.max(at.lon)))
    };
    let is_ordinary = ring
        .iter()
        .try_fold((180.0, -180.0), spans)
        .is_some_and(|(west, east)| east - west < 179.0);
    Ok(!is_ordinary && DefaultReading::of(ring, &Span::of(ring)?).holds_reference)
}

/// Whether the ring parts `point` from the reference point.
pub(crate) fn differs_from_reference(ring: Coordinates, point: Ray) -> bool {
    let mut from = ring.get(0).ray();
    ring.iter().enumerate().fold(false, |is_odd, (index, to)| {
        interrupt::check_at(index);
        let to = to.ray();
        is_odd ^ crosses_way_to_reference(std::mem::replace(&mut from, to), to, point)
    })
}

#[derive(Clone, Copy)]
struct Area {
    signed: f64,
    error: f64,
}

struct DefaultReading {
    holds_reference: bool,
    /// Known only if it was needed: for a ring that fits in no hemisphere.
    area: Option<Area>,
}

impl DefaultReading {
    fn of(ring: Coordinates, span: &Span) -> Self {
        let within_hemisphere = |holds_reference| Self {
            holds_reference,
            area: None,
        };
        if span.is_ordinary {
            return within_hemisphere(false);
        }
        if let Some(center) = hemisphere::around(ring, span.extent.bounds().middle()) {
            return within_hemisphere(differs_from_reference(ring, LonLat::of(-center).ray()));
        }
        // The fan counts the probe's winding as zero. Each whole globe taken off changes it by one.
        let probe = probe_clear_of(ring);
        let Area { signed, error } = fan(ring, -probe.unit());
        // The probe may pass near an edge, where the fan's terms are less accurate.
        let error = 64.0 * error;
        let globes = ((signed - GLOBE / 2.0 - error) / GLOBE).ceil();
        let holds_probe = globes % 2.0 != 0.0;
        Self {
            holds_reference: holds_probe ^ differs_from_reference(ring, probe.ray()),
            area: Some(Area {
                signed: signed - globes * GLOBE,
                error,
            }),
        }
    }

    fn area(&self, ring: Coordinates) -> Area {
        self.area.unwrap_or_else(|| fan(ring, ring.get(0).unit()))
    }
}

pub(crate) fn unit_edges(path: Coordinates) -> impl Iterator<Item = (Vec3, Vec3)> {
    let mut from = path.get(0).unit();
    path.units()
        .skip(1)
        .map(move |to| (std::mem::replace(&mut from, to), to))
}

/// The two arguments of the arctangent that gives half a triangle's signed area.
fn triangle(apex: Vec3, a: Vec3, b: Vec3) -> (f64, f64) {
    let volume = apex.dot((a - apex).cross(b - a));
    (volume, (apex + a).dot(apex + b))
}

/// Sums the triangles from `apex` to each edge, which leaves out the apex's antipode.
fn fan(ring: Coordinates, apex: Vec3) -> Area {
    let (mut signed, mut lost, mut perimeter) = (0.0, 0.0, 0.0);
    for (a, b) in unit_edges(ring) {
        let (rise, run) = triangle(apex, a, b);
        // Kahan's summation, so that the error does not grow with the number of edges.
        let term = 2.0 * libm::atan2(rise, run) - lost;
        let sum = signed + term;
        (lost, signed) = (sum - signed - term, sum);
        perimeter += (b - a).norm();
    }
    // Moving each vertex by its rounding error sweeps no more than this.
    let error = 2e-15 * perimeter;
    Area { signed, error }
}

/// Of a few unremarkable places, the one whose fan is best conditioned.
fn probe_clear_of(ring: Coordinates) -> LonLat {
    const PROBES: [LonLat; 6] = [
        LonLat::new(-137.21, -41.37),
        LonLat::new(-33.67, 27.83),
        LonLat::new(77.93, -23.19),
        LonLat::new(166.49, 33.61),
        LonLat::new(101.77, 83.47),
        LonLat::new(11.31, -79.73),
    ];
    let apexes = PROBES.map(|probe| -probe.unit());
    let mut clearances = [f64::INFINITY; PROBES.len()];
    for (a, b) in unit_edges(ring) {
        for (apex, clearance) in apexes.iter().zip(&mut clearances) {
            // The arctangent jumps where the rise is zero and the run is not positive.
            let (rise, run) = triangle(*apex, a, b);
            *clearance = clearance.min(rise.abs() + run.max(0.0));
        }
    }
    let best = PROBES
        .into_iter()
        .zip(clearances)
        .max_by(|a, b| a.1.total_cmp(&b.1));
    best.expect("there are probes").0
}
