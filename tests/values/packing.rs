//! Format 3 gives back every bit, keeps a value's identity, and meets damage with an error.

use std::cmp::Ordering;
use std::panic::catch_unwind;

use atoll::error::{Error, Result};
use atoll::geometry::{self, Builder, Header, Kind, Options, Ordinates, Value, Vertex};
use atoll::relate;
use atoll::shape::{Grain, Shape, Unpacked, pack};
use atoll::sphere::{Box3, LonLat};
use fastrand::Rng;

use crate::shapes::cases;
use crate::support::{self, Sql};

/// Draws a value whose numbers are mostly spelled in one way.
struct Pen<'a> {
    random: &'a mut Rng,
    builder: Builder,
    at: Vertex,
    stride: f64,
    spelling: u8,
    /// One number in so many is spelled otherwise, or is an odd one.
    rarity: usize,
    longest: usize,
}

impl Pen<'_> {
    fn number(&mut self, ordinate: usize) -> f64 {
        let limit = [80.0, 80.0, 1e15, 1e15][ordinate];
        let moved = self.at[ordinate] + self.stride * (self.random.f64() - 0.5);
        self.at[ordinate] = moved.clamp(-limit, limit);
        let (exact, is_odd) = (self.at[ordinate], self.random.usize(..self.rarity) == 0);
        let extreme = if ordinate < 2 { 80.0 } else { f64::MAX };
        match if is_odd {
            self.random.u8(..23)
        } else {
            self.spelling
        } {
            places @ ..=14 => format!("{exact:.*}", places.into()).parse().unwrap(),
            15 => f64::from(exact as f32),
            16 => exact,
            17 => (exact / 1e-6).round() * 1e-6,
            odd => [0.0, -0.0, 5e-324, extreme, -extreme][usize::from(odd - 18)],
        }
    }

    fn path(&mut self, fewest: usize) -> Result<Vertex> {
        let first = [0, 1, 2, 3].map(|ordinate| self.number(ordinate));
        let mut vertex = first;
        let more = if fewest > 1 {
            self.random.usize(..self.longest)
        } else {
            0
        };
        for _ in 0..fewest + more {
            self.builder.push(vertex)?;
            if self.random.u8(..5) > 0 {
                vertex = [0, 1, 2, 3].map(|ordinate| self.number(ordinate));
            }
        }
        Ok(first)
    }

    fn shape(&mut self, kind: Kind, depth: usize) -> Result<()> {
        self.builder.begin(kind)?;
        let count = self.random.usize(..8);
        match kind {
            _ if count == 0 => {}
            Kind::Point => drop(self.path(1)?),
            Kind::LineString => drop(self.path(2)?),
            Kind::Polygon => {
                for _ in 0..count.div_ceil(3) {
                    self.builder.begin_ring()?;
                    let first = self.path(3)?;
                    self.builder.push(first)?;
                    self.builder.end_ring()?;
                }
            }
            _ => {
                for _ in 0..if kind == Kind::MultiPoint {
                    self.longest
                } else {
                    count
                } {
                    let any = KINDS[self.random.usize(..7 - 2 * depth)];
                    self.shape(kind.member().unwrap_or(any), depth + 1)?;
                }
            }
        }
        self.builder.end()
    }
}

const KINDS: [Kind; 7] = [
    Kind::Point,
    Kind::LineString,
    Kind::Polygon,
    Kind::MultiPoint,
    Kind::MultiLineString,
    Kind::MultiPolygon,
    Kind::GeometryCollection,
];

fn random_value(random: &mut Rng, longest: usize) -> Value {
    let mut builder = Builder::new(Options {
        oriented: random.bool(),
        planar: false,
    });
    let (z, m, kind) = (random.bool(), random.bool(), KINDS[random.usize(..7)]);
    builder.set_ordinates(Ordinates { z, m }).unwrap();
    let mut pen = Pen {
        builder,
        at: [80.0, 80.0, 1e4, 2e12].map(|size| size * [0.0, random.f64() - 0.5][random.usize(..2)]),
        stride: 10_f64.powi(random.i32(-9..2)),
        spelling: random.u8(..18),
        rarity: [3, 100, usize::MAX][random.usize(..3)],
        longest,
        random,
    };
    pen.shape(kind, 0).unwrap();
    pen.builder.finish().unwrap()
}

#[test]
fn random_values_come_back_bit_for_bit_and_keep_their_identity() {
    let (mut random, mut seen) = (Rng::with_seed(31), [0; 3]);
    for case in 0..cases(1500) {
        let value = random_value(&mut random, [3, 20, 20, 200][case % 4]);
        let plain = value.view();
        for grain in [Grain::USUAL, Grain::FINEST]
            .into_iter()
            .take(1 + usize::from(case % 4 < 2))
        {
            let stored = pack(plain, grain).unwrap();
            let unpacked = Unpacked::new(&stored).unwrap();
            let view = unpacked.view();
            assert!(view.to_value() == value, "case {case}");
            assert_eq!(
                (view.hash(), view.order(&plain), view.digest()),
                (plain.hash(), Ok(Ordering::Equal), plain.digest())
            );
            assert!(view.has_tree() || stored.len() <= value.bytes().len());
            seen[usize::from(stored[0] >> 6 == 3) + usize::from(view.has_tree())] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count > 200), "{seen:?}");
}

#[test]
fn runs_have_the_degrees_that_were_written() {
    let mut random = Rng::with_seed(32);
    for _ in 0..cases(200) {
        let value = random_value(&mut random, 30);
        let mut written = Vec::new();
        let bits = |at: LonLat| [at.lon, at.lat].map(f64::to_bits);
        let view = value.view();
        view.for_each_path(|path| written.extend(path.coordinates.iter().map(bits)))
            .unwrap();
        let shape = Shape::with_grain(view, Grain::FINEST).unwrap();
        shape.for_each_run_in(
            &Box3::WHOLE,
            |_| true,
            |run| {
                assert!(run.degrees().map(LonLat::ray).eq(run.rays.iter().copied()));
                assert!(run.degrees().all(|at| written.contains(&bits(at))));
            },
        );
    }
}

/// The error that `work` returns or unwinds with. Any other panic fails the test.
fn outcome(work: impl FnOnce() -> Result<()> + std::panic::UnwindSafe) -> Result<()> {
    catch_unwind(work).unwrap_or_else(|payload| Err(*payload.downcast::<Error>().unwrap()))
}

#[test]
fn any_damage_to_a_tree_is_found() {
    let center = geometry::point(LonLat::default()).unwrap();
    let circle = geometry::circle(&center.view(), 1e5, 1000).unwrap();
    let stored = pack(circle.view(), Grain::USUAL).unwrap();
    let tree_bytes = Header::new(&stored).unwrap().tree_bytes();
    for at in (Header::MAX_LEN..tree_bytes).step_by(23) {
        let mut bytes = stored.clone();
        bytes[at] ^= 0x10;
        let searched = outcome(|| {
            Shape::of_stored_bytes(&bytes)?.for_each_run_in(&Box3::WHOLE, |_| true, |_| ());
            Ok(())
        });
        assert_eq!(searched.unwrap_err().state.0, "XX001");
        assert_eq!(Unpacked::new(&bytes).err().unwrap().state.0, "XX001");
    }
}

#[test]
fn a_packed_value_that_is_cut_short_is_refused_and_other_damage_never_panics() {
    let mut random = Rng::with_seed(33);
    let point = || Shape::of_point(LonLat::new(1.0, 2.0));
    for case in 0..cases(150) {
        let grain = [Grain::USUAL, Grain::FINEST][case % 2];
        let stored = pack(random_value(&mut random, 12).view(), grain).unwrap();
        for _ in (0..30).filter(|_| stored[0] >> 6 == 3) {
            let cut = Unpacked::new(&stored[..random.usize(1..stored.len())]);
            assert_eq!(cut.err().unwrap().state.0, "XX001");
            let mut bytes = stored.clone();
            bytes[random.usize(..stored.len())] = random.u8(..);
            let read = outcome(|| {
                relate::matrix(&Shape::new(Unpacked::new(&bytes)?.view())?, &point());
                Ok(())
            });
            assert!(
                read.err()
                    .is_none_or(|error| matches!(error.state.0, "XX001" | "0A000"))
            );
        }
    }
}

#[test]
fn a_result_is_packed_when_it_is_stored_and_not_before() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE t AS SELECT ST_SnapToGrid(geodetic_circle('POINT(3 4)', 1e5, 20000), 1e-6) AS g;
         CREATE FUNCTION held() RETURNS numeric RETURN
           (SELECT sum(used_bytes) FROM pg_backend_memory_contexts WHERE name = 'expanded geodetic');
         CREATE FUNCTION follow(g geodetic, OUT made int, OUT read int, OUT stored int)
         LANGUAGE plpgsql AS $$
         DECLARE result geodetic := ST_Reverse(g); answer boolean;
         BEGIN
           made := held();
           answer := ST_Area(result) > 0 AND ST_NPoints(result) > 0 AND result = result;
           read := held();
           INSERT INTO t VALUES (result);
           stored := held();
         END $$",
    );
    let query = "SELECT made > 320000, read = made, stored > made FROM t, follow(g)";
    assert_eq!(db.text(query), "t|t|t");
    let stored = "SELECT count(*), bool_and(pg_column_size(g) < 320000 / 2) FROM t";
    assert_eq!(db.text(stored), "2|t");
}

#[test]
fn results_survive_wherever_the_server_keeps_them() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE t AS SELECT n, geodetic_circle(geodetic_point(n, 4), 1e5, n * n * n + 3) AS g
           FROM generate_series(1, 12) AS n;
         CREATE FUNCTION second(geodetic, geodetic) RETURNS geodetic LANGUAGE plpgsql
           AS 'BEGIN RETURN ST_Reverse(ST_Reverse($2)); END';
         CREATE AGGREGATE latest(geodetic) (SFUNC = second, STYPE = geodetic);
         CREATE VIEW v AS SELECT n, ST_Reverse(ST_Reverse(g)) AS g FROM t OFFSET 0;
         CREATE INDEX ON t USING atoll (ST_Reverse(g));
         CREATE INDEX ON t USING hash (ST_Reverse(g));
         CREATE INDEX ON t (ST_Reverse(g)) WHERE n < 5",
    );
    for query in [
        "SELECT array_agg(g) AS x FROM @",
        "SELECT ARRAY[g, g] AS x FROM @",
        "SELECT row(g, n) AS x FROM @",
        "SELECT DISTINCT g AS x FROM @",
        "SELECT g AS x FROM @ ORDER BY g",
        "SELECT lag(g) OVER (ORDER BY n) AS x FROM @",
        "SELECT latest(g ORDER BY n) AS x FROM @ GROUP BY n % 3",
        "SELECT latest(g) AS x FROM @ GROUP BY n",
        "SELECT ST_Collect(g) AS x FROM @",
        "SELECT a.g AS x FROM @ a JOIN @ b ON a.g = b.g",
        "SELECT a.g AS x FROM @ a JOIN t b ON ST_Intersects(a.g, ST_Reverse(b.g))",
        "SELECT (SELECT g FROM @ WHERE n = 12) AS x",
    ] {
        let digest = |table| {
            let rows = query.replace('@', table);
            format!("SELECT md5(string_agg(x::text, '' ORDER BY x::text)) FROM ({rows}) AS rows")
        };
        assert_eq!(db.text(&digest("v")), db.text(&digest("t")), "{query}");
    }
}
