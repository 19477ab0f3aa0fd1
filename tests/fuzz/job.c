/* Job files. What follows a form feed is a --set. A job that loads must load again as printed. */
#include "job/job.h"
#include "base/text.h"
#include "fuzz/fuzz.h"

#include <sys/mman.h>
#include <unistd.h>

/* Jobs are read from paths, so the bytes go into a file in memory. */
static Status load(Job *job, const char *bytes, size_t size, const char *setting, Log *log) {
    const int file = memfd_create("job", 0);
    fuzz_forbid(write(file, bytes, size) == (ssize_t)size ? NULL : "cannot make a file in memory");
    char path[64];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    const Status status = job_load(job, path, &setting, setting != NULL, log);
    close(file);
    return status;
}

static void print_and_reload(const Job *job, Log *log) {
    Pool pool = {0};
    char *printed = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&printed, &size);
    tree_write_yaml(job_describe(job, NULL, &pool), stream);
    fclose(stream);
    Job again;
    fuzz_forbid(load(&again, printed, size, NULL, log) == STATUS_OK ? NULL : log->error);
    job_free(&again);
    free(printed);
    pool_free(&pool);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    Text text = text_copy(bytes, (Count)size);
    const char *feed = memchr(text.bytes, '\f', size);
    Log log = {0};
    Job job;
    const Status status = load(&job, text.bytes, feed ? (size_t)(feed - text.bytes) : size,
                               feed ? feed + 1 : NULL, &log);
    if (status == STATUS_OK) {
        print_and_reload(&job, &log);
    } else {
        fuzz_forbid(status == STATUS_USAGE && log.error[0] ? NULL : "a wrong status or no message");
    }
    job_free(&job);
    log_free(&log);
    text_free(&text);
    return 0;
}
