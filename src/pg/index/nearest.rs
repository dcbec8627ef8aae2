//! The rows of a scan with `ORDER BY g <-> x` or `g <~> x`, in exact order.
//!
//! The tree lists rows by a lower bound on their distance. Each is fetched and measured, and waits
//! here until no row still in the tree can be nearer. That costs less than the executor's own
//! reordering, which copies whole rows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pgrx::pg_sys::{self, Datum};
use smallvec::SmallVec;

use super::scan::Source;
use super::validate::SPHEROID_STRATEGY;
use crate::measure::Metric;
use crate::pg::query::keys::Origin;
use crate::rtree::{Leaf, Nearest, Neighbour, RowId, Scope};
use crate::{interrupt, memory};

/// The bits of a distance in metres, which order as it does.
type Distance = u64;

/// With its extras, if the scan is index-only.
type MeasuredRow = (SmallVec<[Distance; 1]>, RowId, Leaf, Box<[u8]>);

/// After every number.
const NULL: Distance = Distance::MAX;

pub struct Neighbours {
    nearest: Nearest,
    /// One for each ORDER BY key, or `None` where all distances are NULL. The tree is walked by
    /// the first, and the others break ties.
    origins: Vec<Option<Origin>>,
    measured: BinaryHeap<Reverse<MeasuredRow>>,
}

impl Neighbours {
    /// # Safety
    /// `scan` must be live, and the current memory context last as long.
    pub unsafe fn new(scan: pg_sys::IndexScanDesc) -> Self {
        // SAFETY: the method is to allocate these, with a place for each key.
        unsafe {
            let keys = (*scan).numberOfOrderBys as usize;
            (*scan).xs_orderbyvals = pg_sys::palloc0(keys * size_of::<Datum>()).cast();
            (*scan).xs_orderbynulls = pg_sys::palloc0(keys * size_of::<bool>()).cast();
            (*scan).xs_recheckorderby = false;
        }
        Self {
            nearest: Nearest::default(),
            origins: Vec::new(),
            measured: BinaryHeap::new(),
        }
    }

    pub fn clear(&mut self) {
        self.origins.clear();
        self.measured.clear();
    }

    /// Starts again after [`Neighbours::clear`].
    ///
    /// # Safety
    /// Each operand must be a `geodetic` with its strategy, or `None` for NULL.
    pub unsafe fn restart(
        &mut self,
        source: &Source,
        scope: Scope,
        operands: impl Iterator<Item = Option<(Datum, u16)>>,
    ) {
        let origin = |(operand, strategy)| {
            let metric = if strategy == SPHEROID_STRATEGY {
                Metric::Spheroid
            } else {
                Metric::Sphere
            };
            // SAFETY: the caller vouches for the operands.
            unsafe { Origin::new(operand, metric) }
        };
        self.origins
            .extend(operands.map(|operand| origin(operand?)));
        self.nearest.restart(scope);
        self.nearest.sieve().clone_from(&source.sieve);
    }

    pub fn next(&mut self, source: &mut Source) -> Option<(Leaf, RowId, Box<[u8]>)> {
        let has_ties = self.origins.len() > 1;
        loop {
            let limit = match self
                .measured
                .peek()
                .map(|Reverse((distances, ..))| distances[0])
            {
                None => None,
                Some(NULL) if has_ties => None,
                // A row as near as the first may still come before it by a later key.
                Some(bits) if has_ties => Some(f64::from_bits(bits).next_up()),
                Some(NULL) => break,
                Some(bits) => Some(f64::from_bits(bits)),
            };
            let Source {
                buffers,
                conditions,
                ..
            } = source;
            let ruler = self.origins[0].as_mut();
            match buffers.or_raise(self.nearest.next_within(buffers, conditions, ruler, limit)) {
                Some(neighbour) => self.measure(source, neighbour),
                None => break,
            }
        }

        let Reverse((distances, row, leaf, extras)) = self.measured.pop()?;
        for (key, bits) in distances.into_iter().enumerate() {
            // SAFETY: `new` made a place for each key, and a `float8` is passed as its bits.
            unsafe {
                (*source.scan)
                    .xs_orderbyvals
                    .add(key)
                    .write(Datum::from(bits));
                (*source.scan).xs_orderbynulls.add(key).write(bits == NULL);
            }
        }
        Some((leaf, row, extras))
    }

    fn measure(&mut self, source: &mut Source, Neighbour { row, answer, leaf }: Neighbour) {
        // SAFETY: the scan is running, and the values are those of its index.
        let measured = unsafe {
            let is_index_only = (*source.scan).xs_want_itup;
            source.read_match((leaf, row), answer, |further, values| {
                let shape = values.get(further.shape());
                let distance = |origin: &mut Option<Origin>| origin.as_mut()?.distance(shape?);
                // Adding zero turns a negative zero, whose bits are large, into zero.
                let bits =
                    |metres: Option<f64>| metres.map_or(NULL, |metres| (metres + 0.0).to_bits());
                let distances = self.origins.iter_mut().map(distance).map(bits).collect();
                let extras = is_index_only.then(|| further.extras(values)[..].into());
                (distances, row, leaf, extras.unwrap_or_default())
            })
        };
        if let Some(measured) = measured {
            if self.measured.try_reserve(1).is_err() {
                interrupt::fail(memory::exhausted());
            }
            self.measured.push(Reverse(measured));
        }
    }
}
