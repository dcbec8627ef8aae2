//! Every operation on pages of unknown soundness, for the fuzzer and the tests of damage.

use super::filter::{BoxColumns, Filter, Match, PositionColumns, Ruler};
use super::page::Header;
use super::{Found, Key, MemoryStore, Mode, Nearest, RowId, Scope, Search, Store};
use super::{check_format, check_structure, extent, insert, summarize, vacuum};
use crate::error::Result;
use crate::sphere::Position;

/// An insert splits at most one page a level, and the root into two.
const SPARE_BLOCKS: usize = 4 * 42;

/// Searches, checks, vacuums and inserts into `bytes`, read as pages laid end to end.
///
/// Every step runs whatever the others find, and the first error is returned. No bytes may make
/// it panic or hang.
pub fn exercise_pages(bytes: &[u8]) -> Result<()> {
    let mut store: MemoryStore = MemoryStore::from_bytes(bytes, SPARE_BLOCKS);
    let root = store
        .lock(1, Mode::Shared)
        .and_then(|page| Header::read(&page, 1));
    store.columns = root.map(|root| root.columns).unwrap_or_default();
    store.epochs[1] = u64::MAX.into();
    let (store, extras) = (&store, vec![7; store.columns.width(0)]);
    let row = RowId {
        block: 1,
        offset: 1,
    };
    let corner = [0.6, 0.0, 0.8];
    let keys = [
        Key::Point(Position(corner)),
        Key::Shape(extent::at(corner)),
        Key::Empty,
        Key::Null,
    ];
    let reads = [
        check_format(store).map(drop),
        check_structure(store),
        summarize(store).map(drop),
        search(store),
        list_nearest(store),
        vacuum(store, |row| row.offset % 2 == 0, || {}).map(drop),
    ];
    let writes = keys.map(|key| insert(store, key, row, &extras));
    reads.into_iter().chain(writes).collect()
}

const SCOPE: Scope = Scope {
    spatial: Match::Maybe,
    ..Scope::EVERYTHING
};

fn search(store: &impl Store) -> Result<()> {
    let (mut search, mut found) = (Search::default(), Found::default());
    search.restart(SCOPE);
    for share in search.divide(store, &mut North, 1000)? {
        search.resume(share);
        while search.next_leaf(store, &mut North, &mut found)? {
            search.leaf_is_intact(store)?;
        }
    }
    Ok(())
}

fn list_nearest(store: &impl Store) -> Result<()> {
    let mut nearest = Nearest::default();
    nearest.restart(SCOPE);
    while nearest
        .next_within(store, &mut North, Some(&mut North), None)?
        .is_some()
    {}
    Ok(())
}

/// The northern hemisphere as a filter, and the depth below the pole as a ruler.
struct North;

impl Filter for North {
    fn judge_subtrees(&mut self, boxes: BoxColumns, answers: &mut [Match]) {
        for (slot, answer) in answers.iter_mut().enumerate() {
            *answer = match (boxes.min[2][slot] > 0.0, boxes.max[2][slot] > 0.0) {
                (true, _) => Match::Yes,
                (_, true) => Match::Maybe,
                _ => Match::No,
            };
        }
    }

    fn judge_boxes(&mut self, boxes: BoxColumns, answers: &mut [Match]) {
        self.judge_subtrees(boxes, answers);
    }

    fn judge_positions(&mut self, PositionColumns(at): PositionColumns, answers: &mut [Match]) {
        self.judge_subtrees(BoxColumns { min: at, max: at }, answers);
    }

    fn judge_empty(&self) -> Match {
        Match::No
    }

    fn note_subtree_rows(&mut self, _: usize) {}
}

impl Ruler for North {
    fn rank_boxes(&mut self, boxes: BoxColumns, ranks: &mut [f64]) {
        for (rank, &top) in ranks.iter_mut().zip(boxes.max[2]) {
            *rank = f64::from(2.0 - top);
        }
    }

    fn rank_positions(&mut self, PositionColumns(at): PositionColumns, ranks: &mut [f64]) {
        self.rank_boxes(BoxColumns { min: at, max: at }, ranks);
    }

    fn metres(&self, rank: f64) -> f64 {
        rank
    }
}
