//! The closest approach of two tracks, which move evenly along their arcs while M is the time.
//!
//! The times of both tracks' vertices cut their common time into spells, in each of which both are
//! on one edge. Motion along the edges' chords bounds how near they come in a spell, and only the
//! spells that may be the best are measured.

use super::leg::{Leg, mix, share_of};
use super::pairs::{LONGEST_PIECE, lowest_turn};
use super::size::Surface;
use super::spheroid::{RADII, headings, in_space, metres_apart, motion};
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Coordinates, Geometry, Kind};
use crate::sphere::Vec3;
use crate::{interrupt, memory};

/// Metres. Of approaches that differ by less, the first counts.
const TIE: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub struct Approach {
    pub time: f64,
    pub metres: f64,
}

/// The vertices of a line whose M rises at each, or `None` if it is EMPTY. `Err` holds why not.
fn trajectory(value: Geometry) -> Result<std::result::Result<Option<Coordinates>, String>> {
    if value.kind() != Kind::LineString {
        return Ok(Err(format!(
            "It is a {}, and not a line.",
            value.kind().name()
        )));
    } else if !value.ordinates().m {
        return Ok(Err("It has no M.".into()));
    }
    let Some(line) = value.whole()?.paths().next().map(|path| path.coordinates) else {
        return Ok(Ok(None));
    };
    let m = value.ordinates().count() - 1;
    let mut times = line.vertices().map(|vertex| vertex[m]);
    let mut last = times.next().unwrap_or_default();
    Ok(
        match times.position(|time| std::mem::replace(&mut last, time) >= time) {
            Some(at) => Err(format!(
                "The M of vertex {} is not above that of the one before.",
                at + 2
            )),
            None => Ok(Some(line)),
        },
    )
}

pub fn is_trajectory(value: Geometry) -> Result<bool> {
    Ok(trajectory(value)?.is_ok())
}

struct Track<'a> {
    line: Coordinates<'a>,
    times: Vec<f64>,
    /// In space.
    places: Vec<Vec3>,
}

impl<'a> Track<'a> {
    fn new(value: Geometry<'a>, which: &str) -> Result<Option<Self>> {
        if value.is_empty() {
            return Ok(None);
        }
        let line = trajectory(value)?.map_err(|reason| {
            invalid(format!("the {which} shape is not a trajectory"))
                .with_detail(reason)
                .with_hint("Give a LINESTRING whose M rises at each vertex, as geodetic_track() makes of distinct times.")
        })?;
        let m = value.ordinates().count() - 1;
        Ok(line.map(|line| Self {
            line,
            times: memory::collect(line.vertices().map(|vertex| vertex[m])),
            places: memory::collect(line.units().map(in_space)),
        }))
    }

    fn share(&self, edge: usize, time: f64) -> f64 {
        share_of(time, [self.times[edge], self.times[edge + 1]])
    }

    /// Where it would be at two times if it took the edge's chord, and how far it can be from there.
    fn on_chord(&self, edge: usize, times: [f64; 2]) -> ([Vec3; 2], f64) {
        let (from, way) = (self.places[edge], self.places[edge + 1] - self.places[edge]);
        // An arc is up to an eighth of its chord's square from it, and a half circle a quarter.
        let squared = way.norm_squared() / RADII[0];
        let stray = squared * (0.14 + 0.05 * squared / RADII[0]);
        (times.map(|time| from + way * self.share(edge, time)), stray)
    }
}

/// A time in which each track is on one edge.
#[derive(Clone, Copy)]
struct Spell {
    edges: [usize; 2],
    times: [f64; 2],
    /// The tracks come no nearer in it.
    least: f64,
}

impl Spell {
    fn new(tracks: &[Track; 2], edges: [usize; 2], times: [f64; 2]) -> Self {
        let [(a, a_stray), (b, b_stray)] =
            [0, 1].map(|own| tracks[own].on_chord(edges[own], times));
        let (gap, change) = (b[0] - a[0], (b[1] - a[1]) - (b[0] - a[0]));
        let share = (-gap.dot(change) / (change.norm_squared() + 1e-300)).clamp(0.0, 1.0);
        let chord = ((gap + change * share).norm() - a_stray - b_stray).max(0.0);
        let least = chord * (1.0 + (chord / RADII[1]).powi(2) / 24.0) - 1e-7;
        Self {
            edges,
            times,
            least,
        }
    }

    fn measure(&self, tracks: &[Track; 2]) -> Approach {
        let movers = [0, 1].map(|own| Mover::new(&tracks[own], self.edges[own], self.times));
        let at_end = |share: f64| {
            let [(a, _), (b, _)] = movers.each_ref().map(|mover| mover.at(share));
            (metres_apart(a, b), share)
        };
        let probe = |share: f64| {
            let [(a, a_velocity), (b, b_velocity)] = movers.each_ref().map(|mover| mover.at(share));
            let (metres, [leaving, arriving]) = headings(a, b);
            let rate = arriving.dot(b_velocity) - leaving.dot(a_velocity);
            let speed = (b_velocity - a_velocity).norm().max(1e-7);
            (metres * rate / speed, metres, (metres, share))
        };
        let pieces = ((movers[0].angle() + movers[1].angle()) / LONGEST_PIECE).ceil();
        let later = lowest_turn(1.0, pieces.max(1.0), 40, probe)
            .into_iter()
            .chain([at_end(1.0)]);
        let (metres, share) = later.fold(at_end(0.0), |best, own| match own.0 < best.0 - TIE {
            true => own,
            false => best,
        });
        Approach {
            time: mix(self.times, share),
            metres,
        }
    }
}

/// One track during one spell.
struct Mover {
    start: Vec3,
    /// `None` if it stands still.
    leg: Option<Leg>,
    /// Of the leg, at the spell's ends.
    shares: [f64; 2],
    metres: f64,
}

impl Mover {
    fn new(track: &Track, edge: usize, times: [f64; 2]) -> Self {
        let [from, to] = [edge, edge + 1].map(|at| track.line.get(at));
        let (start, shares) = (from.unit(), times.map(|time| track.share(edge, time)));
        Self {
            start,
            leg: Leg::new(from, to),
            shares,
            metres: metres_apart(start, to.unit()) * (shares[1] - shares[0]),
        }
    }

    fn angle(&self) -> f64 {
        self.metres / RADII[0]
    }

    /// Its unit vector at a share of the spell, and its velocity in metres a spell.
    fn at(&self, share: f64) -> (Vec3, Vec3) {
        self.leg.map_or((self.start, Vec3::default()), |leg| {
            let [unit, ahead] = leg.at(mix(self.shares, share), Surface::Spheroid);
            (unit, motion(unit, ahead).normalized() * self.metres)
        })
    }
}

/// The first time at which two tracks are nearest. `None` if they have no time in common.
pub fn closest_approach(a: Geometry, b: Geometry) -> Result<Option<Approach>> {
    let (Some(a), Some(b)) = (Track::new(a, "first")?, Track::new(b, "second")?) else {
        return Ok(None);
    };
    let mut now = a.times[0].max(b.times[0]);
    let end = a.times[a.times.len() - 1].min(b.times[b.times.len() - 1]);
    if now > end {
        return Ok(None);
    }
    let (tracks, mut edges, mut spells) = ([a, b], [0, 0], Vec::new());
    while now < end || spells.is_empty() {
        interrupt::check();
        for (track, edge) in tracks.iter().zip(&mut edges) {
            while *edge + 2 < track.times.len() && track.times[*edge + 1] <= now {
                *edge += 1;
            }
        }
        let next = tracks[0].times[edges[0] + 1].min(tracks[1].times[edges[1] + 1]);
        memory::push(&mut spells, Spell::new(&tracks, edges, [now, next]));
        now = next;
    }
    let likeliest = spells.iter().min_by(|a, b| a.least.total_cmp(&b.least));
    let mut best = likeliest.map(|spell| spell.measure(&tracks));
    let mut limit = best.map_or(0.0, |best| best.metres + TIE);
    for spell in &spells {
        interrupt::check();
        if spell.least < limit
            && let own = spell.measure(&tracks)
            && own.metres < limit
        {
            (best, limit) = (Some(own), own.metres - TIE);
        }
    }
    Ok(best)
}
