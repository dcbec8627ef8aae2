//! The rows of a scan that has no ORDER BY, a leaf at a time.
//!
//! An index-only scan gives only rows that it knows to be visible. The executor's own look at the
//! visibility map comes too late for that: by then VACUUM may have removed the entry that we
//! copied, freed its row and marked the block all-visible.

use super::parallel::{MOST_SHARES, Shares};
use super::scan::Source;
use super::visibility::{BLOCKS_PER_MAP_PAGE, VisibilityMap};
use crate::rtree::filter::Match;
use crate::rtree::{Found, Hit, Scope, Search};

#[derive(Default)]
pub struct Matches {
    pub search: Search,
    found: Found,
    /// Rows whose shapes match, but whose keys may not.
    doubtful: Vec<Hit>,
    /// Rows of an index-only scan that match, but may not be visible.
    unverified: Vec<Hit>,
    /// Only for an index-only scan.
    map: Option<Box<VisibilityMap>>,
}

impl Matches {
    pub fn restart(&mut self, source: &mut Source, scope: Scope) {
        self.search.restart(scope);
        self.search.sieve().clone_from(&source.sieve);
        self.found.certain.clear();
        self.found.undecided.clear();
        self.doubtful.clear();
        self.unverified.clear();
        let scan = source.scan;
        // SAFETY: the scan is running, and keeps its table open until after `close`.
        let shares = unsafe {
            if (*scan).xs_want_itup && self.map.is_none() {
                self.map = Some(Box::new(VisibilityMap::open((*scan).heapRelation)));
            }
            Shares::of(scan)
        };
        if let Some(shares) = shares {
            let Source {
                buffers,
                conditions,
                ..
            } = source;
            shares
                .lay_out(|| buffers.or_raise(self.search.divide(buffers, conditions, MOST_SHARES)));
            self.search.abandon();
        }
    }

    #[inline]
    pub fn next(&mut self, source: &mut Source) -> Option<Hit> {
        self.found
            .certain
            .pop()
            .or_else(|| self.next_slowly(source))
    }

    #[inline(never)]
    fn next_slowly(&mut self, source: &mut Source) -> Option<Hit> {
        loop {
            if let Some(row) = self.next_settled(source) {
                return Some(row);
            }
            if !self.next_leaf(source) {
                return None;
            }
            if self.map.is_some() {
                // The executor pins one page of the map at a time.
                self.found
                    .certain
                    .sort_unstable_by_key(|row| row.block / BLOCKS_PER_MAP_PAGE);
            }
            if let Some(row) = self.found.certain.pop() {
                return Some(row);
            }
        }
    }

    /// Hands all the remaining rows to `take`, in batches, and returns their number.
    pub fn drain(&mut self, source: &mut Source, mut take: impl FnMut(&[Hit])) -> u64 {
        let mut count = 0;
        loop {
            while let Some(row) = self.next_settled(source) {
                self.found.certain.push(row);
            }
            take(&self.found.certain);
            count += self.found.certain.len() as u64;
            if !self.next_leaf(source) {
                return count;
            }
        }
    }

    /// The leaf's next row of those that need the table.
    fn next_settled(&mut self, source: &mut Source) -> Option<Hit> {
        let leaf = self.search.leaf();
        while let Some(row) = self.unverified.pop() {
            if source.is_visible(leaf, row.row()) {
                return Some(row);
            }
        }
        for (rows, answer) in [
            (&mut self.doubtful, Match::Yes),
            (&mut self.found.undecided, Match::Maybe),
        ] {
            while let Some(row) = rows.pop() {
                if source.keeps(leaf, row.row(), answer) {
                    return Some(row);
                }
            }
        }
        None
    }

    fn next_leaf(&mut self, source: &mut Source) -> bool {
        source.mark_dead();
        let Source {
            scan,
            buffers,
            conditions,
            rechecks,
            ..
        } = source;
        while !buffers.or_raise(self.search.next_leaf(buffers, conditions, &mut self.found)) {
            // SAFETY: the scan is running.
            match unsafe { Shares::of(*scan) }.and_then(Shares::take) {
                Some(share) => self.search.resume(share),
                None => return false,
            }
        }
        if !rechecks.is_empty() {
            let is_doubtful = |row: &mut Hit| rechecks.doubt(self.search.extras(*row));
            self.doubtful
                .extend(self.found.certain.extract_if(.., is_doubtful));
        }
        if let Some(map) = &mut self.map {
            let certain = &mut self.found.certain;
            self.unverified
                .extend(certain.extract_if(.., |row| !map.is_all_visible(row.block)));
            // The map speaks of a row only if VACUUM had not yet freed it when the map was read.
            if !certain.is_empty() && !buffers.or_raise(self.search.leaf_is_intact(buffers)) {
                self.unverified.append(certain);
            }
        }
        true
    }

    pub fn close(&mut self) {
        if let Some(map) = self.map.take() {
            map.close();
        }
    }
}
