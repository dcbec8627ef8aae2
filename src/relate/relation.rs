//! The named relations, each as patterns over the matrix.
//!
//! A polygon that has collapsed to lines or points has a boundary but no interior, and the OGC
//! patterns would have it touch whatever it lies in. Named relations count such a boundary as
//! interior, part by part, wherever no area is beside it.
//! `ST_Relate` reports the matrix as it is.

use smallvec::{SmallVec, smallvec};

use super::matrix::{Cells, Knowledge, Location, Pattern};
use crate::error::{Error, Result, SqlState};

pub const CONTACT: Cells = Cells::spelled(b"TT.TT....");
const INTERIORS: Cells = Cells::spelled(b"T........");
pub(super) const FIRST_STICKS_OUT: Cells = Cells::spelled(b"..T..T...");
pub(super) const SECOND_STICKS_OUT: Cells = Cells::spelled(b"......TT.");
const FIRST_BOUNDARY_MET: Cells = Cells::spelled(b"...TT....");
const FIRST_INTERIOR_OUTSIDE: Cells = Cells::spelled(b"..T......");
const SECOND_INTERIOR_OUTSIDE: Cells = Cells::spelled(b"......T..");

/// The eight mutually exclusive names of `geodetic_relation`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relationship {
    Disjoint,
    Touch,
    Equal,
    Inside,
    CoveredBy,
    Contains,
    Covers,
    Overlap,
}

impl Relationship {
    pub const ALL: [Self; 8] = [
        Self::Disjoint,
        Self::Touch,
        Self::Equal,
        Self::Inside,
        Self::CoveredBy,
        Self::Contains,
        Self::Covers,
        Self::Overlap,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Disjoint => "disjoint",
            Self::Touch => "touch",
            Self::Equal => "equal",
            Self::Inside => "inside",
            Self::CoveredBy => "coveredby",
            Self::Contains => "contains",
            Self::Covers => "covers",
            Self::Overlap => "overlap",
        }
    }

    pub fn reversed(self) -> Self {
        match self {
            Self::Inside => Self::Contains,
            Self::Contains => Self::Inside,
            Self::CoveredBy => Self::Covers,
            Self::Covers => Self::CoveredBy,
            symmetric => symmetric,
        }
    }

    /// The mask that holds this name alone.
    pub fn bit(self) -> u8 {
        1 << self as u8
    }

    fn among(mask: u8) -> impl Iterator<Item = Self> {
        Self::ALL
            .into_iter()
            .filter(move |name| mask & name.bit() != 0)
    }

    pub(super) fn pattern(self) -> Pattern {
        let either_sticks_out = FIRST_STICKS_OUT | SECOND_STICKS_OUT;
        match self {
            Self::Disjoint => pattern(Cells::NONE, CONTACT, &[either_sticks_out]),
            Self::Touch => pattern(Cells::NONE, INTERIORS, &[CONTACT]),
            Self::Equal => pattern(Cells::NONE, either_sticks_out, &[]),
            Self::Contains => pattern(
                INTERIORS,
                SECOND_STICKS_OUT | FIRST_BOUNDARY_MET,
                &[FIRST_STICKS_OUT],
            ),
            Self::Covers => pattern(
                INTERIORS,
                SECOND_STICKS_OUT,
                &[FIRST_STICKS_OUT, FIRST_BOUNDARY_MET],
            ),
            Self::Inside | Self::CoveredBy => self.reversed().pattern().transposed(),
            Self::Overlap => pattern(
                INTERIORS,
                Cells::NONE,
                &[FIRST_STICKS_OUT, SECOND_STICKS_OUT],
            ),
        }
    }
}

#[inline]
fn pattern(required: Cells, forbidden: Cells, choices: &[Cells]) -> Pattern {
    Pattern {
        required,
        forbidden,
        choices: [0, 1].map(|at| choices.get(at).copied().unwrap_or_default()),
    }
}

/// A yes-or-no question about two shapes, in that order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Intersects,
    Disjoint,
    Covers,
    CoveredBy,
    Contains,
    Within,
    ContainsProperly,
    WithinProperly,
    Touches,
    Equals,
    Overlaps,
    Crosses,
    Matches(Pattern),
    /// Any of the [`Relationship`]s whose bits are set.
    Mask(u8),
}

impl Relation {
    /// Reads names joined by `+`, in any letter case.
    pub fn parse_mask(text: &str) -> Result<Self> {
        let mut mask = 0;
        for word in text.split('+').map(str::trim) {
            let is = |name: &str| word.eq_ignore_ascii_case(name);
            mask |= match Relationship::ALL.into_iter().find(|name| is(name.name())) {
                Some(name) => name.bit(),
                None if is("anyinteract") => !Relationship::Disjoint.bit(),
                None => {
                    let shown: String = word.chars().take(40).collect();
                    let names = Relationship::ALL.map(Relationship::name).join(", ");
                    return Err(
                        Error::new(SqlState::INVALID_PARAMETER, "invalid relation mask")
                            .with_detail(format!("{shown:?} names no relation."))
                            .with_hint(format!("Join any of these with +: {names}, anyinteract.")),
                    );
                }
            };
        }
        Ok(Self::Mask(mask))
    }

    /// The same question with the shapes swapped.
    #[inline]
    pub fn reversed(self) -> Self {
        match self {
            Self::Covers => Self::CoveredBy,
            Self::CoveredBy => Self::Covers,
            Self::Contains => Self::Within,
            Self::Within => Self::Contains,
            Self::ContainsProperly => Self::WithinProperly,
            Self::WithinProperly => Self::ContainsProperly,
            Self::Matches(pattern) => Self::Matches(pattern.transposed()),
            Self::Mask(mask) => Self::Mask(
                Relationship::among(mask)
                    .map(|name| name.reversed().bit())
                    .sum(),
            ),
            symmetric => symmetric,
        }
    }

    /// Whether counting a collapsed polygon's boundary as interior can change the answer.
    pub(super) fn minds_collapsed_polygons(self) -> bool {
        use Relation::{CoveredBy, Covers, Disjoint, Equals, Intersects, Matches};
        !matches!(
            self,
            Intersects | Disjoint | Covers | CoveredBy | Equals | Matches(_)
        )
    }

    /// The question for shapes of these dimensions.
    #[inline]
    pub(super) fn goal(self, [first, second]: [u8; 2]) -> Goal {
        let none = Cells::NONE;
        let interiors_along_line =
            Cells::of(Location::Interior, Location::Interior, 1) & !INTERIORS;
        let both_outside = FIRST_INTERIOR_OUTSIDE | SECOND_INTERIOR_OUTSIDE;
        Goal(smallvec![match self {
            Self::Intersects => pattern(none, none, &[CONTACT]),
            Self::Disjoint => pattern(none, CONTACT, &[]),
            Self::Covers => pattern(none, SECOND_STICKS_OUT, &[CONTACT]),
            Self::CoveredBy => pattern(none, FIRST_STICKS_OUT, &[CONTACT]),
            Self::Contains => pattern(INTERIORS, SECOND_STICKS_OUT, &[]),
            Self::Within => pattern(INTERIORS, FIRST_STICKS_OUT, &[]),
            Self::ContainsProperly =>
                pattern(INTERIORS, SECOND_STICKS_OUT | FIRST_BOUNDARY_MET, &[]),
            Self::WithinProperly => {
                pattern(INTERIORS, SECOND_STICKS_OUT | FIRST_BOUNDARY_MET, &[]).transposed()
            }
            Self::Touches => Relationship::Touch.pattern(),
            Self::Equals => Relationship::Equal.pattern(),
            Self::Overlaps if first != second => return Goal::default(),
            Self::Overlaps if first == 1 => pattern(interiors_along_line | both_outside, none, &[]),
            Self::Overlaps => pattern(INTERIORS | both_outside, none, &[]),
            Self::Crosses if first < second =>
                pattern(INTERIORS | FIRST_INTERIOR_OUTSIDE, none, &[]),
            Self::Crosses if first > second =>
                pattern(INTERIORS | SECOND_INTERIOR_OUTSIDE, none, &[]),
            Self::Crosses if first == 1 => pattern(INTERIORS, interiors_along_line, &[]),
            Self::Crosses => return Goal::default(),
            Self::Matches(pattern) => pattern,
            Self::Mask(mask) => {
                return Goal(
                    Relationship::among(mask)
                        .map(Relationship::pattern)
                        .collect(),
                );
            }
        }])
    }

    /// The answer, if what is `known` settles it.
    #[inline]
    pub fn answer(self, dimensions: [u8; 2], known: Knowledge) -> Option<bool> {
        self.goal(dimensions).open(known).err()
    }
}

/// Holds if any of its patterns matches.
#[derive(Default)]
pub(super) struct Goal(SmallVec<[Pattern; 2]>);

impl Goal {
    /// The facts that could still change the answer, or else the answer.
    #[inline]
    pub fn open(&self, known: Knowledge) -> std::result::Result<Cells, bool> {
        let mut open = Cells::NONE;
        for pattern in &self.0 {
            match pattern.open(known) {
                Ok(cells) => open |= cells,
                Err(true) => return Err(true),
                Err(false) => {}
            }
        }
        if open.is_empty() {
            Err(false)
        } else {
            Ok(open)
        }
    }
}
