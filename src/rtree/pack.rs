//! Building an index from all its rows at once.
//!
//! Rows are sorted along a curve. A stretch of the curve is not a box, so pages cut from it would
//! overlap. Instead a long stretch, a *batch*, is halved again and again across its longest side
//! until each part fills a page. Within a page the curve's order is restored, so that a filter
//! meets neighbours together. Each level's downlinks are packed in the same way.
//!
//! With leading keys the rows are sorted by those first, and each group is packed by itself.

use super::cover::Cover;
use super::entry::{Entry, Key, RowId, Tree};
use super::page::Header;
use super::ranges::Columns;
use super::sort::{Feed, Record, Sorter, Spill};
use super::store::{Block, Mode, Store};
use super::{extent, groups, meta};
use crate::error::Result;
use crate::interrupt;
use crate::sphere::{Box3, curve};

/// Inner pages keep this much whatever the leaves do: they are few, and height costs every scan.
const INNER_FILL_PERCENT: usize = 90;

/// `W` is at least the bytes of a row's extras, and of a downlink's.
pub struct Loader<S, const W: usize = 0> {
    sorter: Sorter<S, W>,
}

impl<S: Spill, const W: usize> Loader<S, W> {
    /// Sorting takes `budget` bytes of memory, or 20 MB if that is more.
    pub fn new(columns: Columns, spill: S, budget: usize) -> Self {
        Self {
            sorter: Sorter::new(spill, budget, columns.leading),
        }
    }

    #[inline]
    pub fn push(&mut self, key: Key, row: RowId, extras: &[u8]) {
        let entry = Entry::row(key, row);
        let place = match key.tree().is_spatial() {
            true => curve::key(&entry.extent),
            false => u64::from(row.block) << 16 | u64::from(row.offset),
        };
        let order = (key.tree() as u64) << curve::KEY_BITS | place;
        self.sorter.push(Record::new(order, entry, extras));
    }

    /// Sorts its rows and hands them over, for the loader of another process to import.
    pub fn export(self, send: impl FnMut(&[u8])) {
        self.sorter.export(send);
    }

    pub fn import(&mut self, feed: impl Feed + 'static) {
        self.sorter.import(Box::new(feed));
    }

    /// Writes the index into a store of no blocks, and tells `progress` how many rows are done.
    pub fn finish(
        self,
        store: &impl Store,
        fill_percent: usize,
        mut progress: impl FnMut(u64),
    ) -> Result<()> {
        meta::create(store);
        let mut records = self.sorter.sorted().peekable();
        let mut done = 0u64;
        for tree in Tree::ALL {
            let mut packer = Packer {
                store,
                tree,
                fill_percent,
                levels: vec![Vec::new()],
            };
            let batch = packer.batch(0);
            while let Some(record) =
                records.next_if(|next| next.order >> curve::KEY_BITS == tree as u64)
            {
                if packer.levels[0].len() == batch {
                    packer.flush(0);
                    progress(done);
                }
                packer.levels[0].push(record);
                done += 1;
            }
            packer.finish()?;
        }
        progress(done);
        Ok(())
    }
}

struct Packer<'a, S, const W: usize> {
    store: &'a S,
    tree: Tree,
    fill_percent: usize,
    /// The entries that wait for a page, from the leaves up.
    levels: Vec<Vec<Record<W>>>,
}

impl<S: Store, const W: usize> Packer<'_, S, W> {
    fn per_page(&self, level: usize) -> usize {
        let percent = if level == 0 {
            self.fill_percent
        } else {
            INNER_FILL_PERCENT
        };
        (self.header(level, 0).capacity::<S>() * percent / 100).max(2)
    }

    fn header(&self, level: usize, block: Block) -> Header {
        Header::new(self.tree, level as u8, block, self.store.columns())
    }

    /// As many entries as one page of the next level leads to.
    fn batch(&self, level: usize) -> usize {
        self.per_page(level) * self.per_page(level + 1)
    }

    /// Writes the entries that wait at `level`, and hands their downlinks up.
    fn flush(&mut self, level: usize) {
        if self.levels.len() == level + 1 {
            self.levels.push(Vec::new());
        } else if self.levels[level + 1].len() >= self.batch(level + 1) {
            self.flush(level + 1);
        }
        let mut records = std::mem::take(&mut self.levels[level]);
        let (columns, mut rest) = (self.store.columns(), &mut records[..]);
        while !rest.is_empty() {
            let stretch;
            (stretch, rest) = rest.split_at_mut(self.stretch(level, rest));
            let pages = stretch.len().div_ceil(self.per_page(level));
            let ground = extent::margin(&Self::spread(stretch));
            let mut widths = vec![ground * columns.weight(); columns.keys.into()];
            self.halve(level, stretch, pages, &mut widths);
        }
        records.clear();
        self.levels[level] = records;
    }

    /// How many of the first records share their pages: one group, or as many as fit one page.
    fn stretch(&self, level: usize, records: &[Record<W>]) -> usize {
        let columns = self.store.columns();
        if columns.leading == 0 {
            return records.len();
        }
        let mut sizes = records
            .chunk_by(|a, b| groups::are_same(columns, level as u8, &a.extras, &b.extras))
            .map(<[_]>::len);
        let mut total = sizes.next().unwrap_or(0);
        while total < self.per_page(level)
            && let Some(size) = sizes
                .next()
                .filter(|size| total + size <= self.per_page(level))
        {
            total += size;
        }
        total
    }

    fn spread(records: &[Record<W>]) -> Box3 {
        extent::around(
            records
                .iter()
                .map(|record| extent::at(record.entry.extent.centre())),
        )
    }

    /// `widths` says what each key's range here is worth as a margin. It halves with the rows, so
    /// how the values are spread makes no difference.
    fn halve(&mut self, level: usize, records: &mut [Record<W>], pages: usize, widths: &mut [f32]) {
        interrupt::check();
        if pages == 1 {
            return self.write_page(level, records);
        }
        let (spread, columns) = (Self::spread(records), self.store.columns());
        let middle = records.len() * (pages / 2) / pages;
        let least = |record: &Record<W>, key| columns.span(level as u8, &record.extras, key)[0];
        let differs = |&key: &usize| {
            records
                .iter()
                .any(|record| least(record, key) != least(&records[0], key))
        };
        let wide = columns
            .weighed()
            .filter(|&key| widths[key] >= extent::margin(&spread))
            .filter(differs);
        let key = wide.max_by(|&a, &b| widths[a].total_cmp(&widths[b]));
        if let Some(key) = key {
            records.select_nth_unstable_by_key(middle, |record| least(record, key));
            widths[key] /= 2.0;
        } else {
            let axis = curve::greatest_axis(extent::sides(&spread));
            let place =
                |record: &Record<W>| record.entry.extent.min[axis] + record.entry.extent.max[axis];
            records.select_nth_unstable_by(middle, |a, b| place(a).total_cmp(&place(b)));
        }
        let (low, high) = records.split_at_mut(middle);
        self.halve(level, low, pages / 2, widths);
        self.halve(level, high, pages - pages / 2, widths);
        key.into_iter().for_each(|key| widths[key] *= 2.0);
    }

    fn write_page(&mut self, level: usize, records: &mut [Record<W>]) {
        records.sort_unstable_by_key(|record| record.order);
        let entries = records
            .iter()
            .map(|record| (record.entry, &record.extras[..]));
        let (block, mut lock) = self.store.extend();
        let header = self.header(level, block);
        self.store
            .write([&mut lock], |[page]| header.fill(page, entries.clone()));
        let cover = Cover::of(self.tree, header.level, header.columns, entries);
        let (downlink, keys) = cover.downlink(block);
        self.levels[level + 1].push(Record::new(
            records[records.len() / 2].order,
            downlink,
            keys,
        ));
    }

    fn finish(mut self) -> Result<()> {
        let mut level = 0;
        while level + 1 < self.levels.len() || self.levels[level].len() > self.per_page(level) {
            self.flush(level);
            level += 1;
        }
        let header = self.header(level, self.tree.root());
        let entries = self.levels[level]
            .iter()
            .map(|record| (record.entry, &record.extras[..]));
        let mut root = self.store.lock(header.block, Mode::Exclusive)?;
        self.store
            .write([&mut root], |[page]| header.fill(page, entries));
        Ok(())
    }
}
