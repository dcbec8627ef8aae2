//! Shapes made of meridians and the equator, all round the globe. They share parts of edges with
//! no vertex in common, and reach both poles, so no projection holds them.
//!
//! Vertices are at even steps of a lattice. Then each odd step stands for a whole stretch or face,
//! and locating every step gives the matrix.

use std::collections::HashSet;

use atoll::sphere::LonLat;
use fastrand::Rng;

use crate::kit::case::{Case, Subject};
use crate::kit::definitions::{BOUNDARY, EXTERIOR, INTERIOR, Matrix};
use crate::kit::figure::{Dot, Figure, Kind, closed};
use crate::kit::{for_seeds, pick};

const COLUMNS: i64 = 16;
const POLE: i64 = 6;

/// One name for each place.
fn canonical([column, row]: Dot) -> Dot {
    [
        if row.abs() == POLE {
            0
        } else {
            column.rem_euclid(COLUMNS)
        },
        row,
    ]
}

fn block(columns: [i64; 2], rows: [i64; 2]) -> impl Iterator<Item = Dot> {
    let span = |[a, b]: [i64; 2]| a.min(b)..=a.max(b);
    span(columns).flat_map(move |column| span(rows).map(move |row| canonical([column, row])))
}

#[derive(Default)]
struct Drawing {
    parts: Vec<Figure>,
    areas: HashSet<Dot>,
    others: HashSet<Dot>,
    line_ends: Vec<Dot>,
}

impl Drawing {
    fn random(random: &mut Rng) -> Self {
        let mut drawing = Self::default();
        for _ in 0..random.usize(1..=4) {
            let west = 2 * random.i64(..COLUMNS / 2).rem_euclid(COLUMNS / 2);
            let east = west + 2 * random.i64(1..COLUMNS / 4);
            let pole = pick(random, &[POLE, -POLE]);
            let [a, b] = [(); 2].map(|()| 2 * random.i64(1 - POLE / 2..POLE / 2));
            let opposite = west + COLUMNS / 2;
            match random.u8(..8) {
                0 => drawing.add(Kind::Point, vec![[west, pick(random, &[a, pole])]], &[]),
                1 => drawing.add(
                    Kind::Line,
                    vec![[west, a], [west, pick(random, &[b, pole])]],
                    &[],
                ),
                2 => drawing.add(
                    Kind::Line,
                    vec![[west, a], [west, 0], [east, 0], [east, b]],
                    &[],
                ),
                3 => {
                    let (near, far) = (
                        [west, pole.signum() * 2],
                        [opposite, pole.signum() * b.abs()],
                    );
                    drawing.add(
                        Kind::Line,
                        vec![near, far],
                        &[
                            ([west; 2], [near[1], pole]),
                            ([opposite; 2], [far[1], pole]),
                        ],
                    );
                }
                4 | 5 => drawing.add(
                    Kind::Polygon,
                    vec![[west, 0], [east, 0], [west, pole]],
                    &[([west, east], [0, pole])],
                ),
                _ => {
                    let east = pick(random, &[east, east, opposite - 2]);
                    let lune = vec![[west, pole], [west, a], [east, -pole], [east, b]];
                    drawing.add(Kind::Polygon, lune, &[([west, east], [-pole, pole])]);
                }
            }
        }
        drawing
    }

    /// `blocks` say what the part covers, unless that is just the steps between its vertices.
    fn add(&mut self, kind: Kind, path: Vec<Dot>, blocks: &[([i64; 2], [i64; 2])]) {
        let covered = if kind == Kind::Polygon {
            &mut self.areas
        } else {
            &mut self.others
        };
        covered.extend(
            blocks
                .iter()
                .flat_map(|&(columns, rows)| block(columns, rows)),
        );
        if blocks.is_empty() {
            let ends = path.iter().zip(path.iter().skip(1).chain(path.last()));
            covered.extend(ends.flat_map(|(from, to)| block([from[0], to[0]], [from[1], to[1]])));
        }
        if kind == Kind::Line {
            self.line_ends
                .extend([path[0], path[path.len() - 1]].map(canonical));
        }
        let path = if kind == Kind::Polygon {
            closed(path)
        } else {
            path
        };
        self.parts.push(Figure::simple(kind, vec![path]));
    }

    fn locate(&self, at @ [column, row]: Dot) -> usize {
        let around = |step: i64| [step - 1 + (step & 1), step + 1 - (step & 1)];
        let columns = if row.abs() == POLE {
            [0, COLUMNS]
        } else {
            around(column)
        };
        let rows = around(row).map(|row| row.clamp(-POLE, POLE));
        if block(columns, rows).all(|near| self.areas.contains(&near)) {
            INTERIOR
        } else if self.areas.contains(&at)
            || self.line_ends.iter().filter(|&&end| end == at).count() % 2 == 1
        {
            BOUNDARY
        } else if self.others.contains(&at) {
            INTERIOR
        } else {
            EXTERIOR
        }
    }
}

#[test]
fn shapes_all_round_the_globe_agree_with_the_lattice() {
    for_seeds("meridians and the equator", 4000, |random| {
        let drawings = [Drawing::random(random), Drawing::random(random)];
        let mut matrix = Matrix::NOTHING;
        for at in block([0, COLUMNS - 1], [-POLE, POLE]) {
            let dimension = (at[0] & 1) + (at[1] & 1);
            matrix.raise(
                drawings[0].locate(at),
                drawings[1].locate(at),
                dimension as i8,
            );
        }
        // Few enough bits that whole steps add exactly.
        let twist = f64::from(random.u32(..) * u32::from(random.bool())) / 2_f64.powi(28);
        let place = |[column, row]: Dot| {
            let lon = column.rem_euclid(COLUMNS) as f64 * 360.0 / COLUMNS as f64 + twist - 180.0;
            LonLat::new(lon, row as f64 * 90.0 / POLE as f64)
        };
        let subjects = drawings.map(|drawing| {
            Subject::new(&Figure::multi(Kind::Collection, drawing.parts).wkt(&place))
        });
        let case = Case::known(subjects, matrix, "the lattice");
        if random.u8(..12) == 0 {
            case.check_everything(random)
        } else {
            case.check_matrix()
        }
        Some(())
    });
}
