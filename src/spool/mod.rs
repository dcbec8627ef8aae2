//! An index spool: one side of a join, read once and indexed in memory.
//!
//! The tree holds each row's box and where the row is. The rows themselves keep to a budget, and
//! beyond it go to a file. `src/pg/plan/spool/README.md` tells how the server uses this.

mod near;
mod rows;
mod search;
mod tree;

pub use near::Near;
pub use rows::{BLOCK_WORDS, Block, File, Place, Record, Rows};
pub use search::{Hit, Search};

use crate::geometry::Header;
use crate::measure::Reach;
use crate::memory;
use crate::sphere::{Position, curve};
use tree::{Entry, Tree};

/// Takes the rows, in any order.
pub struct Loader<F> {
    rows: Rows<F>,
    points: Vec<Entry<3>>,
    shapes: Vec<Entry<6>>,
    empties: Vec<Entry<0>>,
    /// How many of each have their rows in the file.
    spilled: [usize; 3],
}

/// The trees of points, of other shapes and of EMPTY values.
pub struct Index([Tree; 3]);

impl<F: File> Loader<F> {
    /// The rows may take `budget` bytes of memory.
    pub fn new(file: F, budget: usize) -> Self {
        Self {
            rows: Rows::new(file, budget),
            points: Vec::new(),
            shapes: Vec::new(),
            empties: Vec::new(),
            spilled: [0; 3],
        }
    }

    /// Adds a row whose shape has this header. With a `reach`, its box holds all within that.
    pub fn push(&mut self, shape: &Header, reach: Option<&Reach>, record: Record) {
        if !self.rows.has_room_for(record) {
            self.spill();
        }
        let place = self.rows.push(record);
        if let (Some(point), None) = (shape.as_point(), reach) {
            let corners = Position::of(point).0;
            memory::push(&mut self.points, Entry { corners, place });
        } else if let Some(bounds) = shape.bounds() {
            let bounds = reach.map_or(bounds, |reach| bounds.grown(reach.chords()[1]));
            memory::push(&mut self.shapes, Entry::of_box(bounds, place));
        } else {
            memory::push(&mut self.empties, Entry { corners: [], place });
        }
    }

    /// Writes the rows in memory along a curve, so that the rows of one search share blocks.
    fn spill(&mut self) {
        fn along_curve<const N: usize>(
            entries: &mut [Entry<N>],
        ) -> impl Iterator<Item = (u64, &mut Place)> {
            let order = |entry: &Entry<N>| entry.bounds().map_or(0, |bounds| curve::key(&bounds));
            entries
                .iter_mut()
                .map(move |entry| (order(entry), &mut entry.place))
        }
        let [points, shapes, empties] = self.spilled;
        let places = along_curve(&mut self.points[points..])
            .chain(along_curve(&mut self.shapes[shapes..]))
            .chain(along_curve(&mut self.empties[empties..]));
        let mut places = memory::collect(places);
        places.sort_unstable_by_key(|&(order, _)| order);
        self.rows.spill(places.into_iter().map(|(_, place)| place));
        self.spilled = [self.points.len(), self.shapes.len(), self.empties.len()];
    }

    pub fn finish(mut self) -> (Index, Rows<F>) {
        if self.rows.bytes_in_file() > 0 {
            self.spill();
            self.rows.finish_file();
        }
        let trees = [
            Tree::pack(self.points),
            Tree::pack(self.shapes),
            Tree::pack(self.empties),
        ];
        (Index(trees), self.rows)
    }
}

impl Index {
    pub fn row_count(&self) -> usize {
        self.0.iter().map(|tree| tree.places.len()).sum()
    }

    pub fn memory(&self) -> usize {
        self.0.iter().map(Tree::memory).sum()
    }
}
