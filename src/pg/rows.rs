//! Results that are rows.

use std::ptr::null_mut;

use pgrx::{PgMemoryContexts, pg_sys};

use crate::error::Result;
use crate::pg::call::Call;

/// The result of a function with these OUT parameters, of the types that the script declares.
pub fn record<const N: usize>(call: Call, columns: [Option<pg_sys::Datum>; N]) -> pg_sys::Datum {
    let (mut values, mut nulls) = split_nulls(columns);
    let mut description = null_mut();
    // SAFETY: the row is formed only if the declared one has as many columns.
    unsafe {
        pg_sys::get_call_result_type(call.info(), null_mut(), &mut description);
        assert_eq!(description.as_ref().map(|row| row.natts as usize), Some(N));
        let description = pg_sys::BlessTupleDesc(description);
        let row = pg_sys::heap_form_tuple(description, values.as_mut_ptr(), nulls.as_mut_ptr());
        pg_sys::HeapTupleHeaderGetDatum((*row).t_data)
    }
}

fn split_nulls<const N: usize>(
    columns: [Option<pg_sys::Datum>; N],
) -> ([pg_sys::Datum; N], [bool; N]) {
    let values = columns.map(|column| column.unwrap_or(0.into()));
    (values, columns.map(|column| column.is_none()))
}

/// The result of a function that returns a set, kept by the server and spilled to disk as needed.
pub struct Rows {
    result: *mut pg_sys::ReturnSetInfo,
    scratch: pg_sys::MemoryContext,
}

impl Rows {
    pub fn of(call: Call) -> Self {
        // SAFETY: the server raises an error unless the caller accepts a set, which it then
        // describes in `resultinfo`. The scratch context goes with the current one.
        unsafe {
            pg_sys::InitMaterializedSRF(call.info(), 0);
            Self {
                result: (*call.info()).resultinfo.cast(),
                scratch: pg_sys::AllocSetContextCreateInternal(
                    pg_sys::CurrentMemoryContext,
                    c"atoll row".as_ptr(),
                    0,
                    pg_sys::ALLOCSET_DEFAULT_INITSIZE as usize,
                    pg_sys::ALLOCSET_DEFAULT_MAXSIZE as usize,
                ),
            }
        }
    }

    /// Adds the row that `columns` makes, with the types that the install script declares, and
    /// frees whatever it took from the server.
    pub fn add<const N: usize>(
        &mut self,
        columns: impl FnOnce() -> Result<[Option<pg_sys::Datum>; N]>,
    ) -> Result<()> {
        // SAFETY: the store copies the row before the scratch context is reset.
        unsafe {
            let (store, description) = ((*self.result).setResult, (*self.result).setDesc);
            assert_eq!(
                (*description).natts as usize,
                N,
                "the script declares these columns"
            );
            let row = PgMemoryContexts::For(self.scratch).switch_to(|_| columns())?;
            let (mut values, mut nulls) = split_nulls(row);
            pg_sys::tuplestore_putvalues(
                store,
                description,
                values.as_mut_ptr(),
                nulls.as_mut_ptr(),
            );
            pg_sys::MemoryContextReset(self.scratch);
        }
        Ok(())
    }
}

/// The next result of a function that returns a set a row at a time, so that LIMIT can stop it.
/// What `start` makes is dropped when the set ends, however it ends.
pub fn stream<State, T>(
    call: Call,
    start: impl FnOnce() -> Result<State>,
    next: impl FnOnce(&mut State) -> Result<Option<T>>,
) -> Result<Option<T>> {
    let info = call.info();
    // SAFETY: `init_MultiFuncCall` raises an error unless the caller accepts a set. It leaves its
    // record in `fn_extra` until the set ends, and the state lives as long as that does.
    unsafe {
        if (*(*info).flinfo).fn_extra.is_null() {
            let (state, set) = (start()?, pg_sys::init_MultiFuncCall(info));
            let mut context = PgMemoryContexts::For((*set).multi_call_memory_ctx);
            (*set).user_fctx = context.leak_and_drop_on_delete(state).cast();
        }
        let set: *mut pg_sys::FuncCallContext = (*(*info).flinfo).fn_extra.cast();
        let row = next(&mut *(*set).user_fctx.cast())?;
        (*(*info).resultinfo.cast::<pg_sys::ReturnSetInfo>()).isDone = match row {
            Some(_) => pg_sys::ExprDoneCond::ExprMultipleResult,
            None => {
                pg_sys::end_MultiFuncCall(info, set);
                pg_sys::ExprDoneCond::ExprEndResult
            }
        };
        Ok(row)
    }
}
