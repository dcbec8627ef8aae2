//! The window function `ST_ClusterDBSCAN`.

use std::ffi::{c_int, c_void};

use pgrx::FromDatum;
use pgrx::pg_sys::{self, Datum};

use crate::construct::Rows;
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::interrupt;
use crate::measure::{Metric, Reach};
use crate::pg::errors::foreign;
use crate::pg::value::detoast;

type Partition = *mut c_void;

unsafe extern "C-unwind" {
    fn WinGetPartitionRowCount(partition: Partition) -> i64;
    fn WinGetCurrentPosition(partition: Partition) -> i64;
    fn WinGetPartitionLocalMemory(partition: Partition, bytes: usize) -> *mut c_void;
    fn WinGetFuncArgCurrent(partition: Partition, argument: c_int, is_null: *mut bool) -> Datum;
    fn WinGetFuncArgInPartition(
        partition: Partition,
        argument: c_int,
        row: c_int,
        from: c_int,
        set_mark: bool,
        is_null: *mut bool,
        is_out: *mut bool,
    ) -> Datum;
}

const FROM_FIRST_ROW: c_int = 1;
// What a partition's memory holds for a row, if not its cluster plus `FIRST_CLUSTER`.
const UNKNOWN: u32 = 0;
const NOISE: u32 = 1;
const FIRST_CLUSTER: u32 = 2;

/// # Safety
/// `partition` must be the window object of a call of `ST_ClusterDBSCAN`, and have `rows` rows.
unsafe fn cluster(partition: Partition, rows: usize) -> Result<Vec<Option<u32>>> {
    let (mut is_null, mut is_out) = (false, false);
    // SAFETY: the arguments are a `geodetic`, a `float8` and an `integer`, and may run a user's code.
    unsafe {
        let metres = f64::from_datum(
            foreign(|| WinGetFuncArgCurrent(partition, 1, &mut is_null)),
            is_null,
        );
        let fewest = i32::from_datum(
            foreign(|| WinGetFuncArgCurrent(partition, 2, &mut is_null)),
            is_null,
        );
        let Some((metres, fewest)) =
            metres.zip(fewest.and_then(|fewest| usize::try_from(fewest).ok()))
        else {
            return Err(invalid(
                "a cluster needs a distance, and a number of points that is zero or more",
            ));
        };
        let reach = Reach::new(metres, Metric::Spheroid)?;
        let mut members = Rows::default();
        for row in 0..rows as c_int {
            interrupt::check();
            let datum = foreign(|| {
                WinGetFuncArgInPartition(
                    partition,
                    0,
                    row,
                    FROM_FIRST_ROW,
                    false,
                    &mut is_null,
                    &mut is_out,
                )
            });
            let value = (!is_null).then(|| detoast(datum)).transpose()?;
            members.add(value.as_ref().map(|value| value.view()))?;
        }
        Ok(members.clusters(&reach, fewest))
    }
}

sql_function! {
    fn atoll_cluster(call) {
        // SAFETY: a window function's context is its window object, and the memory that it gives
        // starts as zeros and lasts for the partition.
        unsafe {
            let partition: Partition = (*call.info()).context.cast();
            assert!(
                pgrx::is_a(partition.cast(), pg_sys::NodeTag::T_WindowObjectData),
                "only a window can call this"
            );
            let rows = foreign(|| WinGetPartitionRowCount(partition)) as usize;
            let memory = foreign(|| WinGetPartitionLocalMemory(partition, rows * size_of::<u32>()));
            let answers = std::slice::from_raw_parts_mut(memory.cast::<u32>(), rows);
            if answers[0] == UNKNOWN {
                let found = cluster(partition, rows)?
                    .into_iter()
                    .map(|cluster| cluster.map_or(NOISE, |number| number + FIRST_CLUSTER));
                answers
                    .iter_mut()
                    .zip(found)
                    .for_each(|(place, answer)| *place = answer);
            }
            Ok(answers[WinGetCurrentPosition(partition) as usize]
                .checked_sub(FIRST_CLUSTER)
                .map(|number| number as i32))
        }
    }
}
