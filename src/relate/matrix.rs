//! The DE-9IM matrix, whole or partly known, and patterns over it.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, Not};

use crate::error::{Error, Result, SqlState};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Interior,
    Boundary,
    Exterior,
}

impl Location {
    #[inline]
    pub fn of_side(is_inside: bool) -> Self {
        if is_inside {
            Self::Interior
        } else {
            Self::Exterior
        }
    }
}

/// A set of facts of the form "this cell has at least that dimension": three bits a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cells(u32);

impl Cells {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self((1 << 27) - 1);

    /// That the first shape's `row` meets the second's `column` in `dimension`.
    #[inline]
    pub const fn of(row: Location, column: Location, dimension: u8) -> Self {
        Self(((2 << dimension) - 1) << (9 * row as u32 + 3 * column as u32))
    }

    /// That the cells marked `T` in a nine-character picture are not empty.
    pub const fn spelled(picture: &[u8; 9]) -> Self {
        let (mut bits, mut cell) = (0, 0);
        while cell < 9 {
            if picture[cell] == b'T' {
                bits |= 1 << (3 * cell);
            }
            cell += 1;
        }
        Self(bits)
    }

    /// Adds every higher dimension of the cells that are not empty.
    pub const fn in_any_dimension(self) -> Self {
        Self((self.0 & 0o111_111_111) * 7)
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The same facts with the shapes swapped.
    #[inline]
    pub fn transposed(self) -> Self {
        let (near, far) = (0o000_700_070, 0o000_000_700);
        let bits = self.0;
        let near_pairs = (bits & near) << 6 | (bits >> 6 & near);
        let far_pair = (bits & far) << 12 | (bits >> 12 & far);
        Self(bits & 0o700_070_007 | near_pairs | far_pair)
    }
}

impl BitOr for Cells {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Cells {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for Cells {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Not for Cells {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(!self.0 & Self::ALL.0)
    }
}

impl fmt::Display for Cells {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..9).try_for_each(|cell| {
            f.write_str(["F", "0", "1", "2"][(self.0 >> (3 * cell) & 7).count_ones() as usize])
        })
    }
}

/// What is known of a matrix: it holds all of `found` and nothing beyond `possible`.
#[derive(Clone, Copy, Debug)]
pub struct Knowledge {
    pub found: Cells,
    pub possible: Cells,
}

impl Knowledge {
    pub fn complete(matrix: Cells) -> Self {
        Self {
            found: matrix,
            possible: matrix,
        }
    }

    pub fn transposed(self) -> Self {
        Self {
            found: self.found.transposed(),
            possible: self.possible.transposed(),
        }
    }
}

/// Matches a matrix with all of `required`, none of `forbidden`, and something of each of
/// `choices` that is not empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pattern {
    pub(super) required: Cells,
    pub(super) forbidden: Cells,
    pub(super) choices: [Cells; 2],
}

impl Pattern {
    /// Reads nine of `T`, `F`, `*`, `0`, `1` and `2`, in any letter case.
    pub fn parse(text: &str) -> Result<Self> {
        let refuse = |detail: String| {
            Error::new(SqlState::INVALID_PARAMETER, "invalid DE-9IM pattern")
                .with_detail(detail)
                .with_hint("Write nine of T, F, *, 0, 1 and 2, as in 'T*F**F***'.")
        };
        let length = text.chars().count();
        if length != 9 {
            return Err(refuse(format!("It has {length} characters.")));
        }
        let mut pattern = Self::default();
        for (cell, symbol) in text.chars().enumerate() {
            let (required, forbidden) = match symbol.to_ascii_uppercase() {
                '*' => (0b000, 0b000),
                'T' => (0b001, 0b000),
                'F' => (0b000, 0b001),
                '0' => (0b001, 0b010),
                '1' => (0b010, 0b100),
                '2' => (0b100, 0b000),
                _ => return Err(refuse(format!("Character {} is {symbol:?}.", cell + 1))),
            };
            pattern.required |= Cells(required << (3 * cell));
            pattern.forbidden |= Cells(forbidden << (3 * cell));
        }
        Ok(pattern)
    }

    #[inline]
    pub fn transposed(self) -> Self {
        Self {
            required: self.required.transposed(),
            forbidden: self.forbidden.transposed(),
            choices: self.choices.map(Cells::transposed),
        }
    }

    /// The facts that could still change the answer, or else the answer.
    #[inline]
    pub(super) fn open(&self, known: Knowledge) -> std::result::Result<Cells, bool> {
        if known.found.meets(self.forbidden) || self.required.meets(!known.possible) {
            return Err(false);
        }
        let mut open = (self.required | self.forbidden) & !known.found;
        for choice in self.choices {
            if !choice.is_empty() && !choice.meets(known.found) {
                if !choice.meets(known.possible) {
                    return Err(false);
                }
                open |= choice;
            }
        }
        let open = open & known.possible;
        if open.is_empty() { Err(true) } else { Ok(open) }
    }
}

#[cfg(test)]
mod tests {
    use super::Location::{Boundary, Exterior, Interior};
    use super::*;

    #[test]
    fn transposing_swaps_rows_and_columns() {
        for row in [Interior, Boundary, Exterior] {
            for column in [Interior, Boundary, Exterior] {
                assert_eq!(
                    Cells::of(row, column, 1).transposed(),
                    Cells::of(column, row, 1)
                );
            }
        }
    }
}
