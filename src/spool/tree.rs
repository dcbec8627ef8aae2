//! A packed R-tree with no pointers: entry `i` of a level covers entries `i * FAN_OUT..` of the next.

use std::array::from_fn;
use std::ops::Range;

use super::rows::Place;
use crate::rtree::filter::{BoxColumns, Filter, Match, PositionColumns};
use crate::sphere::{Box3, Position, curve};
use crate::{interrupt, memory};

pub const FAN_OUT: usize = 64;

/// A row with a position (3 numbers), a box (6) or neither.
#[derive(Clone, Copy)]
pub struct Entry<const N: usize> {
    pub corners: [f32; N],
    pub place: Place,
}

impl Entry<6> {
    pub fn of_box(Box3 { min, max }: Box3, place: Place) -> Self {
        let corners = from_fn(|at| [min, max][at / 3][at % 3]);
        Self { corners, place }
    }
}

impl<const N: usize> Entry<N> {
    #[inline]
    pub fn bounds(&self) -> Option<Box3> {
        let (&min, &max) = (self.corners.first_chunk()?, self.corners.last_chunk()?);
        Some(match N {
            3 => Position(min).bounds(),
            _ => Box3 { min, max },
        })
    }

    /// Twice the coordinate of the centre.
    #[inline]
    fn along(&self, axis: usize) -> f32 {
        self.corners[axis] + self.corners[N.saturating_sub(3) + axis]
    }
}

/// A vector for each coordinate, as filters want them.
struct Level(Vec<Vec<f32>>);

impl Level {
    fn of<T>(items: &[T], columns: usize, coordinate: impl Fn(&T, usize) -> f32) -> Self {
        let column = |at| {
            interrupt::check();
            memory::collect(items.iter().map(|item| coordinate(item, at)))
        };
        Self((0..columns).map(column).collect())
    }
}

pub struct Tree {
    /// From the rows up.
    levels: Vec<Level>,
    pub places: Vec<Place>,
}

fn around(boxes: impl Iterator<Item = Box3>) -> Box3 {
    boxes.fold(Box3::NOTHING, |all, one| all.union(&one))
}

/// Halves the entries across their longest side, again and again, and only ever between subtrees.
fn arrange<const N: usize>(entries: &mut [Entry<N>]) {
    /// Enough entries to tell which side is the longest.
    const SAMPLE: usize = 64;
    if entries.len() <= FAN_OUT || N == 0 {
        return;
    }
    interrupt::check();
    let sample = entries.iter().step_by(entries.len() / SAMPLE);
    let spread = around(sample.map(|entry| {
        let centre = from_fn(|axis| entry.along(axis));
        Box3 {
            min: centre,
            max: centre,
        }
    }));
    let axis = curve::greatest_axis(from_fn(|axis| spread.max[axis] - spread.min[axis]));
    let subtree = FAN_OUT.pow((entries.len() - 1).ilog(FAN_OUT));
    let middle = entries.len().div_ceil(subtree) / 2 * subtree;
    entries.select_nth_unstable_by(middle, |a, b| a.along(axis).total_cmp(&b.along(axis)));
    let (low, high) = entries.split_at_mut(middle);
    arrange(low);
    arrange(high);
}

impl Tree {
    pub fn pack<const N: usize>(mut entries: Vec<Entry<N>>) -> Self {
        arrange(&mut entries);
        let mut levels = vec![Level::of(&entries, N, |entry, at| entry.corners[at])];
        let leaves = entries.chunks(FAN_OUT);
        let mut boxes =
            memory::collect(leaves.map(|leaf| around(leaf.iter().filter_map(Entry::bounds))));
        while boxes.len() > 1 {
            levels.push(Level::of(&boxes, 6, |own, at| {
                [own.min, own.max][at / 3][at % 3]
            }));
            let nodes = boxes.chunks(FAN_OUT);
            boxes = memory::collect(nodes.map(|node| around(node.iter().copied())));
        }
        Self {
            levels,
            places: memory::collect(entries.iter().map(|entry| entry.place)),
        }
    }

    /// The level of the root's entries, where that of the rows is 0.
    pub fn top(&self) -> usize {
        self.levels.len() - 1
    }

    /// The rows below node `number` of those whose entries are at `level`.
    pub fn rows_of(&self, level: usize, number: usize) -> Range<usize> {
        let size = FAN_OUT.pow(level as u32 + 1);
        number * size..self.places.len().min((number + 1) * size)
    }

    /// The answers for the entries of that node, at the start of `answers`.
    #[inline]
    pub fn judge<'a>(
        &self,
        level: usize,
        number: usize,
        filter: &mut impl Filter,
        answers: &'a mut [Match; FAN_OUT],
    ) -> &'a [Match] {
        let columns = &self.levels[level].0;
        let start = number * FAN_OUT;
        let answers = &mut answers[..FAN_OUT.min(columns[0].len() - start)];
        let end = start + answers.len();
        let three = |first: usize| from_fn(|axis| &columns[first + axis][start..end]);
        let (min, max) = (three(0), three(columns.len() - 3));
        match (level, columns.len()) {
            (0, 3) => filter.judge_positions(PositionColumns(min), answers),
            (0, _) => filter.judge_boxes(BoxColumns { min, max }, answers),
            _ => filter.judge_subtrees(BoxColumns { min, max }, answers),
        }
        answers
    }

    pub fn memory(&self) -> usize {
        let columns = self.levels.iter().flat_map(|level| &level.0);
        columns
            .map(|column| size_of_val(&column[..]))
            .sum::<usize>()
            + size_of_val(&self.places[..])
    }
}
