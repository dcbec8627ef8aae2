//! Listing rows by a lower bound on their distance.
//!
//! Most entries of a page that is read are never reached, so they are not sorted or queued one by
//! one. The queue holds pages, each under the least rank that it has left.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::entry::RowId;
use super::filter::{Filter, Match, Ruler};
use super::marks::Leaf;
use super::page::Header;
use super::search::Scope;
use super::store::Store;
use super::walk::{Reader, Sieve, Visit};
use crate::error::Result;

/// An open page keeps the least rank of every sixteenth entry, so finding the next is short.
const LANES: usize = 16;

/// The rank of an entry that is taken or ruled out.
const GONE: f64 = f64::INFINITY;

/// The rank of a row that has no distance, which comes after all that have.
const UNRANKED: f64 = f64::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Neighbour {
    pub row: RowId,
    /// `Yes` or `Maybe`.
    pub answer: Match,
    pub leaf: Leaf,
}

struct OpenPage {
    header: Header,
    targets: Vec<RowId>,
    answers: Vec<Match>,
    /// Padded to a multiple of [`LANES`].
    ranks: Vec<f64>,
    least: [f64; LANES],
}

impl OpenPage {
    fn least_rank(&self) -> f64 {
        self.least.into_iter().fold(GONE, lesser)
    }

    /// Takes the entry that has the page's least `rank`.
    fn take(&mut self, rank: f64) -> usize {
        let lane = self.least.iter().position(|&least| least == rank);
        let lane = lane.expect("the rank is that of a lane");
        let mut slots = (lane..self.ranks.len()).step_by(LANES);
        let slot = slots.clone().find(|&slot| self.ranks[slot] == rank);
        let slot = slot.expect("the rank is that of an entry");
        self.ranks[slot] = GONE;
        self.least[lane] = slots
            .by_ref()
            .map(|slot| self.ranks[slot])
            .fold(GONE, lesser);
        slot
    }
}

#[inline]
fn lesser(least: f64, rank: f64) -> f64 {
    if rank < least { rank } else { least }
}

/// Like a search, it holds no lock between calls and restarts without allocating.
pub struct Nearest {
    scope: Scope,
    /// Roots not yet read, those without distances first.
    roots: Vec<Visit>,
    pages: Vec<OpenPage>,
    /// The places in `pages` that can be used again.
    free: Vec<usize>,
    /// Ranks are not negative, so their bits order as they do. Among equals the lowest level
    /// comes first, which keeps few pages open.
    queue: BinaryHeap<Reverse<(u64, u8, usize)>>,
    reader: Reader,
}

impl Default for Nearest {
    fn default() -> Self {
        Self {
            scope: Scope::NOTHING,
            roots: Vec::new(),
            pages: Vec::new(),
            free: Vec::new(),
            queue: BinaryHeap::new(),
            reader: Reader::default(),
        }
    }
}

impl Nearest {
    pub fn restart(&mut self, scope: Scope) {
        self.scope = scope;
        self.reader.restart();
        self.roots.clear();
        self.roots.extend(scope.roots().rev());
        self.queue.clear();
        self.free.clear();
        self.free.extend(0..self.pages.len());
    }

    pub fn sieve(&mut self) -> &mut Sieve {
        &mut self.reader.sieve
    }

    /// The next row, if its distance may be under `limit` metres.
    ///
    /// Rows without a distance come last, and only when `limit` is `None`: EMPTY, NULL, and all
    /// rows if there is no ruler.
    pub fn next_within(
        &mut self,
        store: &impl Store,
        filter: &mut impl Filter,
        mut ruler: Option<&mut impl Ruler>,
        limit: Option<f64>,
    ) -> Result<Option<Neighbour>> {
        loop {
            let due = |root: &mut Visit| {
                root.tree.is_spatial() || (self.queue.is_empty() && limit.is_none())
            };
            if let Some(root) = self.roots.pop_if(due) {
                self.open(store, filter, ruler.as_deref_mut(), root)?;
                continue;
            }
            let Some(&Reverse((rank, level, place))) = self.queue.peek() else {
                return Ok(None);
            };
            let rank = f64::from_bits(rank);
            if let Some(limit) = limit
                && (rank == UNRANKED
                    || ruler
                        .as_ref()
                        .is_none_or(|ruler| ruler.metres(rank) >= limit))
            {
                return Ok(None);
            }
            self.queue.pop();
            let page = &mut self.pages[place];
            let slot = page.take(rank);
            let (header, row, answer) = (page.header, page.targets[slot], page.answers[slot]);
            self.enqueue(place);
            if level == 0 {
                return Ok(Some(Neighbour {
                    row,
                    answer,
                    leaf: Leaf::of(&header),
                }));
            }
            let child = Visit::child(&header, row.block, answer);
            self.open(store, filter, ruler.as_deref_mut(), child)?;
        }
    }

    fn enqueue(&mut self, place: usize) {
        let page = &self.pages[place];
        match page.least_rank() {
            GONE => self.free.push(place),
            // Adding zero turns a negative zero, whose bits are large, into zero.
            rank => self
                .queue
                .push(Reverse(((rank + 0.0).to_bits(), page.header.level, place))),
        }
    }

    /// Queues a page, and those that it has split into.
    fn open(
        &mut self,
        store: &impl Store,
        filter: &mut impl Filter,
        ruler: Option<&mut impl Ruler>,
        first: Visit,
    ) -> Result<()> {
        let mut ruler = ruler.filter(|_| first.tree.is_spatial());
        let mut next = Some(first);
        while let Some(visit) = next {
            next = self.reader.read(store, &visit, visit.tree.is_spatial())?;
            let header = self.reader.node.header;
            if header.count == 0 {
                continue;
            }
            if header.level == 0 {
                self.scope.note_accepted(&visit, &header, filter);
            }
            self.reader.judge(&visit, filter);
            let place = self.free.pop().unwrap_or_else(|| {
                self.pages.push(OpenPage {
                    header,
                    targets: Vec::new(),
                    answers: Vec::new(),
                    ranks: Vec::new(),
                    least: [GONE; LANES],
                });
                self.pages.len() - 1
            });
            self.rank(place, &visit, ruler.as_deref_mut());
            self.enqueue(place);
        }
        Ok(())
    }

    /// Fills the open page at `place` from the page last read and judged.
    fn rank(&mut self, place: usize, visit: &Visit, ruler: Option<&mut impl Ruler>) {
        let (page, node) = (&mut self.pages[place], &self.reader.node);
        page.header = node.header;
        page.targets.clear();
        page.targets.extend(node.targets());
        std::mem::swap(&mut page.answers, &mut self.reader.answers);
        page.ranks
            .resize(node.header.count.next_multiple_of(LANES), GONE);
        let (ranks, padding) = page.ranks.split_at_mut(node.header.count);
        padding.fill(GONE);
        match ruler {
            None => ranks.fill(UNRANKED),
            Some(ruler) if node.holds_positions() => ruler.rank_positions(node.positions(), ranks),
            Some(ruler) => ruler.rank_boxes(node.boxes(), ranks),
        }
        if visit.needs_judging() {
            for (rank, &answer) in ranks.iter_mut().zip(&page.answers) {
                *rank = if answer == Match::No { GONE } else { *rank };
            }
        }
        page.least = page
            .ranks
            .as_chunks::<LANES>()
            .0
            .iter()
            .fold([GONE; LANES], |least, ranks| {
                std::array::from_fn(|lane| lesser(least[lane], ranks[lane]))
            });
    }
}
