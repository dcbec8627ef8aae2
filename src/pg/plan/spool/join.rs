//! Reading the inner side, and giving its rows that meet each outer row.

use pgrx::pg_sys::{self, Datum, PlanState};

use super::super::custom::next_row;
use super::file::RowFile;
use super::probe::{Outer, Probe, Split};
use super::record::{Columns, Draft, Layout, Slot, start_of_shape};
use crate::error::Result;
use crate::geometry::Header;
use crate::interrupt;
use crate::pg::cache::operand::{Argument, window_from_header};
use crate::pg::errors::{foreign, unwrapped};
use crate::pg::value::header;
use crate::spool::{Index, Loader, Place, Rows};

/// A longer shape is fetched from the file only if it is not prepared already.
const SHORT_SHAPE_WORDS: usize = 64;

/// The child, and where in its rows the clause's arguments are.
pub struct Inner {
    pub child: *mut PlanState,
    pub layout: Layout,
    pub distance: Option<usize>,
    /// Whether the child must be rewound before it is read.
    pub is_used: bool,
}

/// What EXPLAIN shows. The sizes are those of the largest build.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub builds: usize,
    pub rows: usize,
    pub memory: usize,
    pub disk: usize,
}

pub struct Spool {
    index: Index,
    rows: Rows<RowFile>,
}

/// Everything here is unsafe in one way: the child must have begun and have the layout's columns,
/// the query's memory must be current, and a `guard` be the nearest to catch a panic.
impl Inner {
    pub unsafe fn rewind(&mut self) {
        // SAFETY: see above. A child whose parameters changed is rescanned when it is next run.
        unsafe {
            if std::mem::replace(&mut self.is_used, true) && (*self.child).chgParam.is_null() {
                foreign(|| unwrapped::ExecReScan(self.child));
            }
        }
    }

    /// A row's shape and distance. `None` if either is NULL, so that the row meets nothing.
    #[inline]
    fn arguments(&self, row: &impl Columns) -> Option<(Datum, Datum)> {
        let distance = self.distance.map(|column| row.get(column));
        Some((
            row.get(self.layout.shape)?,
            distance.unwrap_or(Some(Datum::null()))?,
        ))
    }

    /// The child's next row that meets `outer`, found with no index.
    pub unsafe fn next_meeting(&mut self, outer: &Outer) -> Result<Option<Slot>> {
        // SAFETY: see above.
        unsafe {
            while let Some(row) = next_row(self.child).map(|slot| Slot::new(slot)) {
                interrupt::check();
                if let Some((shape, distance)) = self.arguments(&row)
                    && outer.meets(&Argument::new(shape)?, distance)?
                {
                    return Ok(Some(row));
                }
            }
        }
        Ok(None)
    }

    pub unsafe fn build(&mut self, split: Split, usage: &mut Usage) -> Result<Spool> {
        let mut draft = Draft::default();
        // SAFETY: see above.
        let (index, rows) = unsafe {
            let mut loader = Loader::new(RowFile::default(), pg_sys::work_mem as usize * 1024);
            self.rewind();
            while let Some(row) = next_row(self.child).map(|slot| Slot::new(slot)) {
                interrupt::check();
                if let Some((shape, distance)) = self.arguments(&row) {
                    let reach = self.distance.map(|_| split.widest_reach(distance));
                    let record = self.layout.write(&row, &mut draft);
                    loader.push(&header(shape)?, reach.transpose()?.as_ref(), record);
                }
            }
            loader.finish()
        };
        *usage = Usage {
            builds: usage.builds + 1,
            rows: usage.rows.max(index.row_count()),
            memory: usage.memory.max(index.memory() + rows.memory()),
            disk: usage.disk.max(rows.bytes_in_file()),
        };
        Ok(Spool { index, rows })
    }
}

impl Spool {
    pub fn is_empty(&self) -> bool {
        self.index.row_count() == 0
    }

    pub fn restart(&self, probe: &mut Probe, outer: &Outer) -> Result<()> {
        probe.restart(&self.index, outer)
    }

    /// Where the next row is that meets `outer`.
    #[inline]
    pub fn next(
        &mut self,
        inner: &Inner,
        probe: &mut Probe,
        outer: &Outer,
    ) -> Result<Option<Place>> {
        while let Some(hit) = probe.next(&self.index) {
            interrupt::check();
            if hit.is_certain || self.settle(inner, probe, outer, hit.place)? {
                return Ok(Some(hit.place));
            }
        }
        Ok(None)
    }

    fn settle(
        &mut self,
        inner: &Inner,
        probe: &mut Probe,
        outer: &Outer,
        place: Place,
    ) -> Result<bool> {
        let arguments = |record| {
            let arguments = inner.arguments(&inner.layout.read(record));
            arguments.expect("a row with a NULL argument is not kept")
        };
        let (record, is_whole) = self.rows.read(place, SHORT_SHAPE_WORDS);
        // SAFETY: the row's arguments are of the clause's types, and stay until the next read.
        unsafe {
            let (mut shape, mut distance) = arguments(record);
            if !is_whole {
                let header = start_of_shape(record).map(Header::new).transpose()?;
                if let Some(prepared) =
                    header.and_then(|own| Some((own, window_from_header(&own)?)))
                {
                    return probe.settle(outer, &prepared, distance);
                }
                let whole = inner.layout.read(self.rows.read(place, usize::MAX).0);
                (shape, distance) = inner.arguments(&whole).expect("it is the same row");
            }
            probe.settle(outer, &Argument::new(shape)?, distance)
        }
    }

    /// A row's first `count` columns, which stay until the spool is next used.
    #[inline]
    pub fn row<'a>(&'a mut self, layout: &'a Layout, place: Place, count: usize) -> impl Columns {
        let most_of_shape = if layout.shape < count { usize::MAX } else { 0 };
        layout.read(self.rows.read(place, most_of_shape).0)
    }

    pub fn close(self) {
        self.rows.into_file().close();
    }
}
