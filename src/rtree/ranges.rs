//! Further keys: what a scan asks of them, and how they weigh against place when rows are filed.
//!
//! A key is an *ordinal*, a `u64` that orders as its value does. An entry's *extras* are bytes: in
//! a leaf each ordinal and then the payload, in an inner page each least ordinal and then each
//! greatest. A payload starts with a bit for each further column that is NULL.
//!
//! The first few keys may be *leading*: rows are then [grouped](super::groups) by those, and only
//! the others are weighed.

use std::ops::Range;

use smallvec::SmallVec;

/// The ordinal of NULL, which the greatest `bigint` shares.
pub const NULL: u64 = u64::MAX;
/// How many times a key's whole range outweighs the width of the ground, among a page's children.
/// So about five of the eight halvings from an inner page to a leaf go to the keys.
pub const KEY_WEIGHT: f32 = 12.0;

/// A growing page's keys have yet to reach their whole range, so inserts weigh them less.
const INSERT_SHARE: f32 = 0.4;

pub type Extras = SmallVec<[u8; 32]>;

/// What an index has besides its shape.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Columns {
    pub keys: u8,
    /// How many of the keys come before the shape.
    pub leading: u8,
    pub payload: u8,
}

impl Columns {
    pub const MOST_KEYS: usize = 15;
    pub const MOST_BYTES: usize = 256;

    /// The bytes of an entry's extras.
    #[inline]
    pub fn width(self, level: u8) -> usize {
        8 * usize::from(self.keys)
            + if level > 0 {
                8 * usize::from(self.keys)
            } else {
                self.payload.into()
            }
    }

    pub fn is_sound(self) -> bool {
        usize::from(self.keys) <= Self::MOST_KEYS
            && self.leading <= self.keys
            && self.width(0) <= Self::MOST_BYTES
            && 8 * usize::from(self.payload) >= self.keys.into()
    }

    /// The keys that are weighed against place.
    #[inline]
    pub(super) fn weighed(self) -> Range<usize> {
        self.leading.into()..self.keys.into()
    }

    /// The least and the greatest of one key under an entry.
    #[inline]
    pub(super) fn span(self, level: u8, extras: &[u8], key: usize) -> [u64; 2] {
        [
            ordinal(extras, key),
            ordinal(
                extras,
                if level > 0 {
                    usize::from(self.keys) + key
                } else {
                    key
                },
            ),
        ]
    }

    /// The extras that a parent must hold for these of a page at `level`, of which there are some.
    pub(super) fn cover<'a>(
        self,
        level: u8,
        all: impl Iterator<Item = &'a [u8]> + Clone,
    ) -> Extras {
        let ends = |end: usize| {
            let all = all.clone();
            (0..self.keys.into()).flat_map(move |key| {
                let own = all.clone().map(|extras| self.span(level, extras, key)[end]);
                if end == 0 { own.min() } else { own.max() }
                    .unwrap_or_default()
                    .to_le_bytes()
            })
        };
        ends(0).chain(ends(1)).collect()
    }

    /// Whether the extras of a downlink cover those of another.
    pub(super) fn covers(self, outer: &[u8], inner: &[u8]) -> bool {
        (0..self.keys.into()).all(|key| {
            let (outer, inner) = (self.span(1, outer, key), self.span(1, inner, key));
            outer[0] <= inner[0] && inner[1] <= outer[1]
        })
    }

    /// A downlink's extras, grown to cover another's. Rows often come in rising order, so a
    /// greatest that must rise rises a little more, and the next rows find it high enough.
    /// A leading key gets no such room, which would reach into the next group.
    pub(super) fn grown(self, outer: &[u8], inner: &[u8]) -> Extras {
        let mut grown = self.cover(1, [outer, inner].into_iter());
        for key in self.weighed() {
            let ([least, old], [_, new]) = (self.span(1, outer, key), self.span(1, &grown, key));
            if new > old && new < NULL - 1 {
                let roomy = new
                    .saturating_add((old - least.min(old)) / 32)
                    .min(NULL - 1);
                grown[8 * (usize::from(self.keys) + key)..][..8]
                    .copy_from_slice(&roomy.to_le_bytes());
            }
        }
        grown
    }

    /// Each weighed key, and what one step of it is worth among these children of a page, where the
    /// page's whole ground is worth 1. NULL and the infinities are left out.
    pub(super) fn scales<'a>(
        self,
        level: u8,
        all: impl Iterator<Item = &'a [u8]> + Clone,
    ) -> Scales {
        let scale = |key| {
            let ends = all
                .clone()
                .flat_map(|extras| self.span(level, extras, key))
                .filter(|end| (1..NULL).contains(end));
            let (least, greatest) = ends.fold((NULL, 0), |(least, greatest), end| {
                (least.min(end), greatest.max(end))
            });
            (
                key,
                INSERT_SHARE * self.weight() / greatest.saturating_sub(least).max(1) as f32,
            )
        };
        self.weighed().map(scale).collect()
    }

    /// [`KEY_WEIGHT`], shared among the weighed keys.
    pub(super) fn weight(self) -> f32 {
        KEY_WEIGHT.powf(1.0 / self.weighed().len().max(1) as f32)
    }

    /// What so many steps of a key are worth.
    #[inline]
    pub(super) fn worth(steps: u64, scale: f32) -> f32 {
        (steps as f32 * scale).min(2.0 * KEY_WEIGHT)
    }
}

pub(super) type Scales = SmallVec<[(usize, f32); 2]>;

#[inline]
pub fn ordinal(extras: &[u8], number: usize) -> u64 {
    u64::from_le_bytes(extras.as_chunks().0[number])
}

/// A set of ordinals, as spans that include both their ends.
#[derive(Clone, Debug)]
pub struct Spans(Vec<[u64; 2]>);

impl Spans {
    pub fn new(spans: impl IntoIterator<Item = [u64; 2]>) -> Self {
        let mut spans = crate::memory::collect(spans);
        spans.sort_unstable();
        spans.dedup_by(|next, last| {
            let overlaps = next[0] <= last[1];
            if overlaps {
                last[1] = last[1].max(next[1]);
            }
            overlaps
        });
        Self(spans)
    }

    #[inline]
    pub fn meets(&self, [least, greatest]: [u64; 2]) -> bool {
        if let [[low, high]] = self.0[..] {
            return (low <= greatest) & (least <= high);
        }
        let next = self.0.partition_point(|&[_, high]| high < least);
        self.0.get(next).is_some_and(|&[low, _]| low <= greatest)
    }
}

/// What a scan asks of one key: to have one of some ordinals, or else to be NULL.
#[derive(Clone, Debug)]
pub struct KeyTest {
    pub key: usize,
    pub spans: Option<Spans>,
}

impl KeyTest {
    /// Exact for a row. For a subtree, false only if no row in it can pass.
    #[inline]
    pub(super) fn may_pass(&self, columns: Columns, level: u8, extras: &[u8]) -> bool {
        let [least, greatest] = columns.span(level, extras, self.key);
        let is_null = || {
            greatest == NULL
                && extras[8 * usize::from(columns.keys) + self.key / 8] >> (self.key % 8) & 1 == 1
        };
        match &self.spans {
            None => greatest == NULL && (level > 0 || is_null()),
            Some(spans) => spans.meets([least, greatest]) && (level > 0 || !is_null()),
        }
    }
}
