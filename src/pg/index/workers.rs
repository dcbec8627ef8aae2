//! The processes of a parallel build.
//!
//! The leader and its workers share one scan of the table, and each sorts the rows that it met. A
//! worker then sends its [`Tally`] through a queue of its own, then its sorted rows, and last an
//! empty message. The leader merges those with its own rows, and alone writes the index.
//!
//! Nothing here has a `Drop`: after an error the server stops the workers and frees their memory.

use std::ffi::{CStr, c_char};
use std::ptr::null_mut;

use pgrx::pg_sys::{self, BufferUsage, Oid, Relation, WalUsage, shm_mq_handle, shm_mq_result};

use super::{spill, version};
use crate::rtree::{CHUNK_BYTES, Feed};

/// As the control file names the library, and as `build.rs` exports the workers' function.
const LIBRARY: &CStr = c"$libdir/atoll";
const ENTRY: &CStr = c"index_build_worker";

const QUEUE_BYTES: usize = 8 * CHUNK_BYTES;

/// The parts of the shared memory.
#[derive(Clone, Copy)]
enum Part {
    Task,
    Scan,
    Queues,
    Usages,
    Statement,
}

#[derive(Clone, Copy)]
struct Task {
    table: Oid,
    index: Oid,
    is_concurrent: bool,
    /// The bytes that each process may sort in.
    budget: usize,
}

/// What a process found in its part of the table.
#[derive(Clone, Copy)]
pub struct Tally {
    pub live_rows: f64,
    pub entries: i64,
    pub has_broken_chain: bool,
}

/// # Safety
/// The table of contents must be live.
unsafe fn part<T>(contents: *mut pg_sys::shm_toc, part: Part) -> *mut T {
    // SAFETY: the caller vouches for it, and a missing part raises an error.
    unsafe { pg_sys::shm_toc_lookup(contents, part as u64, false).cast() }
}

/// The leader's hold on its workers, of which there is at least one.
pub struct Workers {
    context: *mut pg_sys::ParallelContext,
    /// Registered, if the build is concurrent.
    snapshot: Option<pg_sys::Snapshot>,
    pub inboxes: Vec<Inbox>,
    /// The bytes that the leader may sort in.
    pub budget: usize,
}

impl Workers {
    /// `None` if the build is to have no workers, or can get none.
    ///
    /// # Safety
    /// All three must be what the server passed to the build.
    pub unsafe fn launch(
        table: Relation,
        index: Relation,
        info: *mut pg_sys::IndexInfo,
    ) -> Option<Self> {
        // SAFETY: the caller vouches for the arguments. Each part is allocated as it was estimated,
        // and is filled before any worker starts.
        unsafe {
            // TRUNCATE builds the indexes of an empty table, in states where no worker could start.
            let is_empty =
                pg_sys::RelationGetNumberOfBlocksInFork(table, pg_sys::ForkNumber::MAIN_FORKNUM)
                    == 0;
            if is_empty || !pg_sys::ActiveSnapshotSet() || pg_sys::IsInParallelMode() {
                return None;
            }
            let wanted = version::build_workers(table, index, info);
            let count = usize::try_from(wanted).ok().filter(|&count| count > 0)?;
            let task = Task {
                table: (*table).rd_id,
                index: (*index).rd_id,
                is_concurrent: (*info).ii_Concurrent,
                budget: spill::budget() / (count + 1),
            };
            pg_sys::EnterParallelMode();
            let context = pg_sys::CreateParallelContext(LIBRARY.as_ptr(), ENTRY.as_ptr(), wanted);
            let snapshot = task
                .is_concurrent
                .then(|| pg_sys::RegisterSnapshot(pg_sys::GetTransactionSnapshot()));
            let seen = snapshot.unwrap_or(&raw mut pg_sys::SnapshotAnyData);
            let statement = pg_sys::debug_query_string
                .as_ref()
                .map_or(c"", |text| CStr::from_ptr(text))
                .to_bytes_with_nul();
            let sizes = [
                (Part::Task, size_of::<Task>()),
                (Part::Scan, pg_sys::table_parallelscan_estimate(table, seen)),
                (Part::Queues, count * QUEUE_BYTES),
                (Part::Usages, count * size_of::<(BufferUsage, WalUsage)>()),
                (Part::Statement, statement.len()),
            ];
            for (_, size) in sizes {
                (*context).estimator.space_for_chunks +=
                    size.next_multiple_of(pg_sys::ALIGNOF_BUFFER as usize);
                (*context).estimator.number_of_keys += 1;
            }
            pg_sys::InitializeParallelDSM(context);
            let mut workers = Self {
                context,
                snapshot,
                inboxes: Vec::new(),
                budget: task.budget,
            };
            if !(*context).seg.is_null() {
                let contents = (*context).toc;
                for (part, size) in sizes {
                    pg_sys::shm_toc_insert(
                        contents,
                        part as u64,
                        pg_sys::shm_toc_allocate(contents, size),
                    );
                }
                part::<Task>(contents, Part::Task).write(task);
                part::<u8>(contents, Part::Statement)
                    .copy_from(statement.as_ptr(), statement.len());
                pg_sys::table_parallelscan_initialize(table, part(contents, Part::Scan), seen);
                workers.start(count);
            }
            if workers.inboxes.is_empty() {
                workers.finish();
                return None;
            }
            pgrx::debug1!(
                "atoll builds the index with {} of {count} parallel workers",
                workers.inboxes.len()
            );
            Some(workers)
        }
    }

    unsafe fn start(&mut self, count: usize) {
        let context = self.context;
        // SAFETY: the shared memory has room for `count` queues, and the workers that were launched
        // are the first.
        unsafe {
            let area = part::<u8>((*context).toc, Part::Queues);
            let queues: Vec<_> = (0..count)
                .map(|worker| {
                    pg_sys::shm_mq_create(area.add(worker * QUEUE_BYTES).cast(), QUEUE_BYTES)
                })
                .collect();
            queues
                .iter()
                .for_each(|&queue| pg_sys::shm_mq_set_receiver(queue, pg_sys::MyProc));
            pg_sys::LaunchParallelWorkers(context);
            for (worker, &queue) in queues
                .iter()
                .enumerate()
                .take((*context).nworkers_launched as usize)
            {
                let queue = pg_sys::shm_mq_attach(
                    queue,
                    (*context).seg,
                    (*(*context).worker.add(worker)).bgwhandle,
                );
                self.inboxes.push(Inbox { context, queue });
            }
        }
    }

    /// Joins the workers' scan.
    ///
    /// # Safety
    /// The table must be that of the build.
    pub unsafe fn scan(&self, table: Relation) -> pg_sys::TableScanDesc {
        // SAFETY: the shared memory lasts until `finish`.
        unsafe { pg_sys::table_beginscan_parallel(table, part((*self.context).toc, Part::Scan)) }
    }

    /// # Safety
    /// Every inbox must have been read to its end, and not be used again.
    pub unsafe fn finish(self) {
        // SAFETY: each worker has written its usage before it ends.
        unsafe {
            pg_sys::WaitForParallelWorkersToFinish(self.context);
            for worker in 0..self.inboxes.len() {
                let (buffers, wal) =
                    &mut *part::<(BufferUsage, WalUsage)>((*self.context).toc, Part::Usages)
                        .add(worker);
                pg_sys::InstrAccumParallelQuery(buffers, wal);
            }
            self.snapshot
                .into_iter()
                .for_each(|snapshot| pg_sys::UnregisterSnapshot(snapshot));
            pg_sys::DestroyParallelContext(self.context);
            pg_sys::ExitParallelMode();
        }
    }
}

/// The leader's end of a worker's queue.
#[derive(Clone, Copy)]
pub struct Inbox {
    context: *mut pg_sys::ParallelContext,
    queue: *mut shm_mq_handle,
}

impl Inbox {
    /// Waits for the worker to end its scan. Call it once, before any chunk is read.
    pub fn tally(&mut self) -> Tally {
        let message = self
            .next_chunk()
            .filter(|message| message.len() == size_of::<Tally>());
        // SAFETY: the worker's first message is the bytes of a `Tally`.
        unsafe {
            message
                .expect("a worker sends its tally first")
                .as_ptr()
                .cast::<Tally>()
                .read_unaligned()
        }
    }
}

impl Feed for Inbox {
    fn next_chunk(&mut self) -> Option<&[u8]> {
        let (mut len, mut data) = (0, null_mut());
        // SAFETY: the queue lasts until `Workers::finish`, and a message until the next is read.
        unsafe {
            if pg_sys::shm_mq_receive(self.queue, &mut len, &mut data, false)
                != shm_mq_result::SHM_MQ_SUCCESS
            {
                // The worker has failed, and waiting for it raises its error.
                pg_sys::WaitForParallelWorkersToFinish(self.context);
                panic!("a worker of the build has ended without its rows");
            }
            (len > 0).then(|| std::slice::from_raw_parts(data.cast(), len))
        }
    }
}

/// A worker's part in a build.
pub struct Worker {
    pub table: Relation,
    pub index: Relation,
    pub info: *mut pg_sys::IndexInfo,
    pub scan: pg_sys::TableScanDesc,
    pub budget: usize,
    queue: *mut shm_mq_handle,
}

impl Worker {
    /// Opens what the leader has open, and has `work` end the scan and send the tally and the rows.
    ///
    /// # Safety
    /// The two must be what the server passed to a worker's function.
    pub unsafe fn run(
        segment: *mut pg_sys::dsm_segment,
        contents: *mut pg_sys::shm_toc,
        work: impl FnOnce(&Self),
    ) {
        // SAFETY: the leader has filled each part, with a queue and a usage for each worker.
        unsafe {
            let (task, number) = (
                *part::<Task>(contents, Part::Task),
                pg_sys::ParallelWorkerNumber as usize,
            );
            pg_sys::debug_query_string = part::<c_char>(contents, Part::Statement);
            pg_sys::pgstat_report_activity(
                pg_sys::BackendState::STATE_RUNNING,
                pg_sys::debug_query_string,
            );
            let queue = part::<u8>(contents, Part::Queues)
                .add(number * QUEUE_BYTES)
                .cast();
            pg_sys::shm_mq_set_sender(queue, pg_sys::MyProc);
            let queue = pg_sys::shm_mq_attach(queue, segment, null_mut());

            // The leader's own locks, which its workers share.
            let (table_lock, index_lock) = match task.is_concurrent {
                true => (pg_sys::ShareUpdateExclusiveLock, pg_sys::RowExclusiveLock),
                false => (pg_sys::ShareLock, pg_sys::AccessExclusiveLock),
            };
            let table = pg_sys::table_open(task.table, table_lock as _);
            let index = pg_sys::index_open(task.index, index_lock as _);
            let info = pg_sys::BuildIndexInfo(index);
            (*info).ii_Concurrent = task.is_concurrent;
            pg_sys::InstrStartParallelQuery();
            let scan = pg_sys::table_beginscan_parallel(table, part(contents, Part::Scan));
            let worker = Self {
                table,
                index,
                info,
                scan,
                budget: task.budget,
                queue,
            };
            work(&worker);
            worker.send(&[0u8; 0]);

            let (buffers, wal) =
                &mut *part::<(BufferUsage, WalUsage)>(contents, Part::Usages).add(number);
            pg_sys::InstrEndParallelQuery(buffers, wal);
            pg_sys::index_close(index, index_lock as _);
            pg_sys::table_close(table, table_lock as _);
        }
    }

    /// Waits for room in the queue. If the leader has failed, the server is about to end this process.
    pub fn send<T: ?Sized>(&self, message: &T) {
        // SAFETY: the queue is attached, and the server only copies the message.
        unsafe {
            pg_sys::shm_mq_send(
                self.queue,
                size_of_val(message),
                std::ptr::from_ref(message).cast(),
                false,
                true,
            )
        };
    }
}
