//! The named relations, as the OGC and the manual define them from a matrix.

use std::fmt;

use atoll::relate::{Pattern, Relation, Relationship};
use fastrand::Rng;

use super::pick;

pub const INTERIOR: usize = 0;
pub const BOUNDARY: usize = 1;
pub const EXTERIOR: usize = 2;

/// Dimensions, with −1 for an empty cell; and perhaps the same as named relations count them.
#[derive(Clone, Copy, Eq)]
pub struct Matrix(pub [[i8; 3]; 3], pub Option<[[i8; 3]; 3]>);

impl PartialEq for Matrix {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Matrix {
    pub const NOTHING: Self = Self([[-1; 3]; 3], None);

    pub fn parse(text: &str) -> Self {
        let cell = |at: usize| "F012".find(&text[at..=at]).expect("a matrix") as i8 - 1;
        Self([0, 3, 6].map(|row| [row, row + 1, row + 2].map(cell)), None)
    }

    pub fn raise(&mut self, row: usize, column: usize, dimension: i8) {
        self.0[row][column] = self.0[row][column].max(dimension);
    }

    pub fn transposed(self) -> Self {
        let turned = |cells: [[i8; 3]; 3]| [0, 1, 2].map(|column| cells.map(|row| row[column]));
        Self(turned(self.0), self.1.map(turned))
    }

    pub fn matches(self, pattern: &str) -> bool {
        self.0
            .as_flattened()
            .iter()
            .zip(pattern.bytes())
            .all(|(&cell, symbol)| match symbol {
                b'*' => true,
                b'T' => cell >= 0,
                b'F' => cell < 0,
                digit => cell == (digit - b'0') as i8,
            })
    }

    pub fn intersects(self) -> bool {
        !self.matches("FF*FF****")
    }

    /// Where no oracle has judged each part: named relations count the boundary of a shape that has no interior as its interior.
    fn with_collapsed_first(self) -> Self {
        let [interior, boundary, exterior] = self.0;
        if interior == [-1; 3] {
            Self([boundary, interior, exterior], None)
        } else {
            self
        }
    }

    fn as_named(self) -> Self {
        if let Some(named) = self.1 {
            return Self(named, None);
        }
        self.with_collapsed_first()
            .transposed()
            .with_collapsed_first()
            .transposed()
    }

    pub fn relationship(self) -> Relationship {
        let named = self.as_named();
        let names = [
            ("**F**FFF*", Relationship::Equal),
            ("FF*FF****", Relationship::Disjoint),
            ("F********", Relationship::Touch),
            ("*FF*FF***", Relationship::Inside),
            ("***FF*FF*", Relationship::Contains),
            ("**F**F***", Relationship::CoveredBy),
            ("******FF*", Relationship::Covers),
        ];
        let first = names
            .into_iter()
            .find(|(pattern, _)| named.matches(pattern));
        first.map_or(Relationship::Overlap, |(_, name)| name)
    }

    /// Each relation with its answer, among them a few random masks and patterns.
    pub fn answers(self, [first, second]: [u8; 2], random: &mut Rng) -> Vec<(Relation, bool)> {
        let is = |pattern| self.as_named().matches(pattern);
        let meet = self.intersects();
        let crosses = match (first, second) {
            (1, 1) => is("0********"),
            _ => (first < second && is("T*T******")) || (first > second && is("T*****T**")),
        };
        let overlaps = first == second && is(if first == 1 { "1*T***T**" } else { "T*T***T**" });
        let mut answers = vec![
            (Relation::Intersects, meet),
            (Relation::Disjoint, !meet),
            (Relation::Covers, meet && is("******FF*")),
            (Relation::CoveredBy, meet && is("**F**F***")),
            (Relation::Contains, is("T*****FF*")),
            (Relation::Within, is("T*F**F***")),
            (Relation::ContainsProperly, is("T**FF*FF*")),
            (Relation::WithinProperly, is("TFF*FF***")),
            (Relation::Touches, meet && is("F********")),
            (Relation::Equals, is("**F**FFF*")),
            (Relation::Overlaps, overlaps),
            (Relation::Crosses, crosses),
        ];
        let masks = Relationship::ALL
            .map(Relationship::bit)
            .into_iter()
            .chain([random.u8(1..), random.u8(1..)]);
        answers.extend(
            masks.map(|mask| (Relation::Mask(mask), mask & self.relationship().bit() != 0)),
        );
        for _ in 0..6 {
            let text = self.nearby_pattern(random);
            let pattern = Pattern::parse(&text).expect("a pattern");
            answers.push((Relation::Matches(pattern), self.matches(&text)));
        }
        answers
    }

    /// A pattern that matches, but perhaps for one cell.
    fn nearby_pattern(self, random: &mut Rng) -> String {
        let share_of_stars = pick(random, &[0.0, 0.6, 0.9]);
        let loosen = |symbol| match symbol {
            _ if random.f64() < share_of_stars => '*',
            '0'..='2' if random.bool() => 'T',
            _ => symbol,
        };
        let mut symbols: Vec<char> = self.to_string().chars().map(loosen).collect();
        symbols[random.usize(..9)] = pick(random, &['T', 'F', '0', '1', '2', '*']);
        symbols.into_iter().collect()
    }
}

impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .as_flattened()
            .iter()
            .try_for_each(|&cell| f.write_str(["F", "0", "1", "2"][(cell + 1) as usize]))
    }
}
