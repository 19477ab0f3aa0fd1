#include "base/memory.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MEBIBYTE = 1 << 20, HUGE_PAGE = 2 * MEBIBYTE };

static void pad(Text *text) {
    memset(text->bytes + text->size, 0, TEXT_PADDING);
}

/* Appends until the text has `goal` bytes or the stream ends. Returns 0 or an errno. */
static int read_up_to(Text *text, int file, Count goal) {
    text->bytes = memory_resize(text->bytes, goal + TEXT_PADDING, 1);
    while (text->size < goal) {
        const ssize_t got = read(file, text->bytes + text->size, (size_t)(goal - text->size));
        if (got == 0) {
            break;
        }
        if (got < 0 && errno != EINTR) {
            return errno;
        }
        text->size += count_max(got, 0);
    }
    pad(text);
    return 0;
}

/* Threads share the copying and the page faults. After a short read the text stays as it was. */
static void read_in_parallel(Text *text, int file, Count size) {
    char *bytes = memory_resize(NULL, size + 1 + TEXT_PADDING, 1);
    const Count pieces = (size + HUGE_PAGE - 1) / HUGE_PAGE;
    Count missing = 0;
#pragma omp parallel for schedule(static) reduction(+ : missing) if (pieces > 1)
    for (Count piece = 0; piece < pieces; piece++) {
        const Count begin = piece * HUGE_PAGE;
        const Count length = count_min(HUGE_PAGE, size - begin);
        missing += pread(file, bytes + begin, (size_t)length, begin) != length;
    }
    if (missing == 0 && lseek(file, size, SEEK_SET) == size) {
        SWAP(char *, text->bytes, bytes);
        text->size = size;
    }
    free(bytes);
}

static Status too_long(const char *name, Count limit, Log *log) {
    const bool large = limit % MEBIBYTE == 0;
    return FAIL(log, STATUS_DATA, "%s: the file is larger than the limit of %td %s", name,
                large ? limit / MEBIBYTE : limit, large ? "MiB" : "bytes");
}

static Status read_all(Text *text, int file, const char *name, Count limit,
                       bool (*wanted)(const Text *), Log *log) {
    struct stat about;
    const bool whole_file =
        fstat(file, &about) == 0 && S_ISREG(about.st_mode) && lseek(file, 0, SEEK_CUR) == 0;
    const Count size = whole_file ? about.st_size : 0;
    if (size > limit) {
        return too_long(name, limit, log);
    }
    Count goal = size > 0 ? count_min(size + 1, MEBIBYTE) : MEBIBYTE;
    int error = read_up_to(text, file, goal);
    if (!error && text->size == MEBIBYTE && wanted && !wanted(text)) {
        return STATUS_OK;
    }
    if (!error && size > goal) {
        read_in_parallel(text, file, size);
        goal = size + 1;
        error = read_up_to(text, file, goal);
    }
    while (!error && text->size == goal && goal <= limit) {
        goal = count_min(2 * goal, limit + 1);
        error = read_up_to(text, file, goal);
    }
    if (error) {
        return FAIL(log, STATUS_SYSTEM, "%s: cannot read it: %s", name, strerror(error));
    }
    return text->size > limit ? too_long(name, limit, log) : STATUS_OK;
}

Status text_load_if(Text *text, const char *path, Count limit, bool (*wanted)(const Text *head),
                    Log *log) {
    *text = (Text){0};
    const bool standard = strcmp(path, "-") == 0;
    const int file = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        return FAIL(log, STATUS_SYSTEM, "%s: cannot open it: %s", path, strerror(errno));
    }
    const Status status = read_all(text, file, text_source_name(path), limit, wanted, log);
    if (!standard) {
        close(file);
    }
    return status;
}

Status text_load(Text *text, const char *path, Count limit, Log *log) {
    return text_load_if(text, path, limit, NULL, log);
}

Text text_copy(const void *bytes, Count size) {
    const Text text = {NEW(char, size + TEXT_PADDING), size};
    if (size > 0) {
        memcpy(text.bytes, bytes, (size_t)size);
    }
    return text;
}

void text_free(Text *text) {
    free(text->bytes);
    *text = (Text){0};
}

const char *text_source_name(const char *path) {
    return strcmp(path, "-") == 0 ? "standard input" : path;
}
