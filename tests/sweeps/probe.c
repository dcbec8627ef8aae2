/*
 * Watches atoll from outside, so that the library needs no hooks. The sweeps preload this into a
 * server of their own. It stands in for malloc, and counts the steps of a counting build.
 */
#include "postgres.h"

#include <execinfo.h>
#include <link.h>
#include <malloc.h>

#include "fmgr.h"
#include "miscadmin.h"

PG_MODULE_MAGIC;

/* pg_ctl and the shell load this too, and lack the server's variables. */
#pragma weak InterruptPending
#pragma weak QueryCancelPending

/* Where atoll's library lies in memory. */
static uintptr_t library_start, library_size;

static int note_library(struct dl_phdr_info *object, size_t size, void *data)
{
    (void) size;
    (void) data;
    if (!strstr(object->dlpi_name, "/atoll.so"))
        return 0;
    library_start = object->dlpi_addr;
    for (int i = 0; i < object->dlpi_phnum; i++)
        library_size = Max(library_size, object->dlpi_phdr[i].p_vaddr + object->dlpi_phdr[i].p_memsz);
    return 1;
}

#define IS_IN_LIBRARY(address) ((uintptr_t) (address) - library_start < library_size)
#define IS_WATCHED() (is_watching_memory && IS_IN_LIBRARY(__builtin_return_address(0)))

/*
 * Memory. It runs out at the library's nth allocation, and from then on the library can have only
 * as much as it frees, as under a limit on the address space.
 */
extern void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
extern void *__libc_memalign(size_t, size_t), __libc_free(void *);

static bool is_watching_memory;
static int64 allocations, first_refused, spare_bytes;

static bool grants(int64 bytes)
{
    if (++allocations <= first_refused)
        spare_bytes = 0;
    if (allocations >= first_refused && bytes > spare_bytes)
        return false;
    spare_bytes -= bytes;
    return true;
}

void *malloc(size_t size)
{
    return IS_WATCHED() && !grants(size) ? NULL : __libc_malloc(size);
}

void *calloc(size_t count, size_t size)
{
    return IS_WATCHED() && !grants(count * size) ? NULL : __libc_calloc(count, size);
}

void *realloc(void *block, size_t size)
{
    return IS_WATCHED() && !grants(size - malloc_usable_size(block)) ? NULL : __libc_realloc(block, size);
}

int posix_memalign(void **block, size_t alignment, size_t size)
{
    *block = IS_WATCHED() && !grants(size) ? NULL : __libc_memalign(alignment, size);
    return *block ? 0 : ENOMEM;
}

void free(void *block)
{
    if (IS_WATCHED())
        spare_bytes += malloc_usable_size(block);
    __libc_free(block);
}

PG_FUNCTION_INFO_V1(run_out_at);
Datum run_out_at(PG_FUNCTION_ARGS)
{
    dl_iterate_phdr(note_library, NULL);
    first_refused = PG_GETARG_INT64(0);
    allocations = 0;
    is_watching_memory = true;
    PG_RETURN_VOID();
}

/* Ends the shortage, and gives the number of allocations that were asked for. */
PG_FUNCTION_INFO_V1(restore_memory);
Datum restore_memory(PG_FUNCTION_ARGS)
{
    is_watching_memory = false;
    PG_RETURN_INT64(allocations);
}

/*
 * Interrupts. A step is a branch taken in the library. Every so many steps this raises the server's
 * flag for a pending interrupt, which the next check lowers. While it stays up there has been none.
 */
#define STRIDE 4096
#define DEPTH 24

static int64 countdown = PG_INT64_MAX, steps_left, stretch, longest, bound;
static void *callers[DEPTH];

static pg_noinline void take_stock(void)
{
    countdown = STRIDE;
    stretch = InterruptPending ? stretch + STRIDE : 0;
    if (stretch > longest) {
        if (stretch <= bound)
            backtrace(callers, DEPTH);
        longest = stretch;
    }
    steps_left -= STRIDE;
    if (steps_left <= 0 && steps_left > -STRIDE)
        QueryCancelPending = true;
    InterruptPending = true;
}

void __sanitizer_cov_trace_pc(void)
{
    if (--countdown == 0)
        take_stock();
}

/* Takes the longest stretch that is allowed, and the steps after which to cancel the statement. */
PG_FUNCTION_INFO_V1(count_steps);
Datum count_steps(PG_FUNCTION_ARGS)
{
    dl_iterate_phdr(note_library, NULL);
    bound = PG_GETARG_INT64(0);
    steps_left = PG_GETARG_INT64(1);
    countdown = STRIDE;
    stretch = longest = 0;
    PG_RETURN_VOID();
}

/* Stops counting, and gives the most steps that passed between two checks. */
PG_FUNCTION_INFO_V1(longest_stretch);
Datum longest_stretch(PG_FUNCTION_ARGS)
{
    countdown = PG_INT64_MAX;
    PG_RETURN_INT64(longest);
}

/* An address in the library, from the stack as it was when a stretch reached the bound. */
PG_FUNCTION_INFO_V1(caller);
Datum caller(PG_FUNCTION_ARGS)
{
    int32 depth = PG_GETARG_INT32(0);

    if (depth < 0 || depth >= DEPTH || !IS_IN_LIBRARY(callers[depth]))
        PG_RETURN_NULL();
    PG_RETURN_INT64((uintptr_t) callers[depth] - library_start);
}
