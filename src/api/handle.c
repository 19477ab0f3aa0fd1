#include "api/handle.h"

#include "api/regions.h"

#include <omp.h>
#include <stdlib.h>

enum { MAX_THREADS = 1024 };

void host_free(void *block) __asm__("__real_free");

const char *mma_version(void) {
    return MMADAPT_VERSION;
}

mma_mover *mma_create(void) {
    mma_mover *handle = calloc(1, sizeof *handle);
    if (!handle || !(handle->locale = newlocale(LC_ALL_MASK, "C", (locale_t)0))) {
        host_free(handle);
        return NULL;
    }
    heap_init(&handle->heap);
    return handle;
}

void mma_destroy(mma_mover *mover) {
    if (mover) {
        heap_destroy(&mover->heap);
        freelocale(mover->locale);
        host_free(mover);
    }
}

const char *mma_error(const mma_mover *mover) {
    return mover ? mover->log.error : "the mover is NULL";
}

void handle_drop_session(mma_mover *handle) {
    heap_drop_working(&handle->heap);
    handle->session = NULL;
    handle->log.warnings = NULL;
    handle->log.warning_count = 0;
}

typedef struct {
    mma_mover *handle;
    Status (*work)(mma_mover *handle, const void *arguments);
    const void *arguments;
    Status status;
} Call;

static void make_call(void *context) {
    Call *call = context;
    call->status = call->work(call->handle, call->arguments);
}

int handle_call(mma_mover *handle, Status (*work)(mma_mover *handle, const void *arguments),
                const void *arguments) {
    if (!handle) {
        return MMA_ERROR_USAGE;
    }
    Log *log = &handle->log;
    Call call = {handle, work, arguments, STATUS_OK};
    handle->heap.failed_assertion = NULL;
    const locale_t hosts = uselocale(handle->locale);
    const int hosts_threads = omp_get_max_threads();
    omp_set_num_threads(handle->threads > 0 ? handle->threads : hosts_threads);
    const bool completed = region_run(&handle->heap, make_call, &call);
    omp_set_num_threads(hosts_threads);
    uselocale(hosts);
    if (!completed) {
        const char *assertion = handle->heap.failed_assertion;
        handle_drop_session(handle);
        return assertion
                   ? FAIL(log, MMA_ERROR_SYSTEM, "a fault in mmadapt: `%s` is false", assertion)
                   : FAIL(log, MMA_ERROR_SYSTEM, "out of memory; allow about 700 bytes a cell");
    }
    if (call.status == STATUS_OK) {
        log->error[0] = '\0';
    }
    return (int)call.status;
}

static Status set_threads(mma_mover *handle, const void *arguments) {
    const int count = *(const int *)arguments;
    if (count < 0 || count > MAX_THREADS) {
        return FAIL(&handle->log, STATUS_USAGE, "there cannot be %d threads; give 0 to %d", count,
                    MAX_THREADS);
    }
    handle->threads = count;
    return STATUS_OK;
}

int mma_set_threads(mma_mover *mover, int count) {
    return handle_call(mover, set_threads, &count);
}

Given *given_keep(const Given *like, size_t size) {
    const size_t value_bytes = (size_t)like->rows * (size_t)like->width * size;
    const size_t tag_bytes = like->tags ? (size_t)like->rows * sizeof *like->tags : 0;
    const size_t name_bytes = like->name ? strlen(like->name) + 1 : 0;
    Given *given = memory_resize(NULL, 1, sizeof *given + value_bytes + tag_bytes + name_bytes);
    char *room = (char *)(given + 1);
    *given = *like;
    given->values = value_bytes ? memcpy(room, like->values, value_bytes) : room;
    given->tags = tag_bytes ? memcpy(room + value_bytes, like->tags, tag_bytes) : NULL;
    given->name =
        name_bytes ? memcpy(room + value_bytes + tag_bytes, like->name, name_bytes) : NULL;
    return heap_keep(given);
}

void given_append(Given **list, Given *given, bool (*same)(const Given *a, const Given *b)) {
    while (*list && !(same && same(*list, given))) {
        list = &(*list)->next;
    }
    given->next = *list ? (*list)->next : NULL;
    free(*list);
    *list = given;
}

void given_clear(Given **list) {
    while (*list) {
        Given *next = (*list)->next;
        free(*list);
        *list = next;
    }
}

Status check_array(Log *log, const char *what, const void *array, int64_t rows, int width) {
    if (rows < 0 || width < 1 || rows > INT32_MAX / width) {
        return FAIL(log, STATUS_USAGE,
                    "%s cannot be %lld by %d; give at least one column, and under 2^31 numbers",
                    what, (long long)rows, width);
    }
    return array || rows == 0 ? STATUS_OK : FAIL(log, STATUS_USAGE, "%s: the array is NULL", what);
}
