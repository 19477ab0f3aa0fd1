#include "io/output.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_LINKS = 40, MAX_NAME_TRIES = 1000 };

/* The disk is set to work after every so many bytes, so that little is left for `store`. */
enum { SEND_BYTES = 4 << 20 };

struct Output {
    Output *next;
    const char *name;   /* For messages. */
    const char *target; /* With links followed; NULL when it is written directly. */
    const char *folder;
    const char *volatile temporary; /* NULL while the file has no name. */
    int descriptor;
    int error; /* The first errno. */
    size_t unsent;
    FILE *file;
    Pool pool;
};

static Status cannot_write(const char *name, int error, Log *log) {
    return FAIL(log, STATUS_SYSTEM, "%s: cannot write it: %s", name, strerror(error));
}

/* Our own stream, since stdio forgets why a write failed. */
static ssize_t write_all(void *cookie, const char *bytes, size_t size) {
    Output *output = cookie;
    for (size_t done = 0; done < size && !output->error;) {
        const ssize_t wrote = write(output->descriptor, bytes + done, size - done);
        if (wrote >= 0) {
            done += (size_t)wrote;
        } else if (errno != EINTR) {
            output->error = errno;
        }
    }
    output->unsent += size;
    if (output->target && output->unsent >= SEND_BYTES) {
        (void)sync_file_range(output->descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
        output->unsent = 0;
    }
    return output->error ? 0 : (ssize_t)size;
}

/* The descriptor that "-", /dev/stdout and their kin stand for, or -1. Opening such a path anew
 * would empty a file that the shell appends to. */
static int named_descriptor(const char *path) {
    if (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0) {
        return STDOUT_FILENO;
    }
    if (strcmp(path, "/dev/stderr") == 0) {
        return STDERR_FILENO;
    }
    static const char *const folders[] = {"/dev/fd/", "/proc/self/fd/"};
    for (Count i = 0; i < COUNT_OF(folders); i++) {
        const size_t length = strlen(folders[i]);
        if (strncmp(path, folders[i], length) == 0) {
            char *end = NULL;
            const long number = strtol(path + length, &end, 10);
            return end > path + length && !*end && number >= 0 && number < INT_MAX ? (int)number
                                                                                   : -1;
        }
    }
    return -1;
}

static const char *base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* Follows links, the last of which may dangle, to a folder and a file in it. Returns an errno. */
static int find_target(Output *output, const char *path) {
    char link[PATH_MAX];
    for (int hops = 0; hops < MAX_LINKS; hops++) {
        const int lead = (int)(base_name(path) - path);
        const ssize_t length = readlink(path, link, sizeof link);
        if (length > 0) {
            path = pool_format(&output->pool, "%.*s%.*s", link[0] == '/' ? 0 : lead, path,
                               (int)length, link);
            continue;
        }
        char *folder = realpath(pool_format(&output->pool, "%.*s.", lead, path), NULL);
        if (!folder) {
            return errno;
        }
        output->folder = pool_adopt(&output->pool, folder);
        output->target = pool_format(&output->pool, "%s/%s", folder, path + lead);
        return path[lead] ? 0 : ENOENT;
    }
    return ELOOP;
}

/* Decides how `path` is to be written, and whether it may be. Returns an errno. */
static int examine(Output *output, const char *path) {
    output->name =
        strcmp(path, "-") == 0 ? "standard output" : pool_format(&output->pool, "%s", path);
    if (named_descriptor(path) >= 0) {
        return fcntl(named_descriptor(path), F_GETFL) < 0 ? errno : 0;
    }
    struct stat about;
    const bool exists = stat(path, &about) == 0;
    if (exists ? access(path, W_OK) != 0 : errno != ENOENT) {
        return errno;
    }
    if (exists && !S_ISREG(about.st_mode)) {
        return S_ISDIR(about.st_mode) ? EISDIR : 0;
    }
    const int error = find_target(output, path);
    if (error) {
        return error;
    }
    return access(output->folder, W_OK | X_OK) == 0 ? 0 : errno;
}

static const char *descriptor_path(Output *output) {
    return pool_format(&output->pool, "/proc/self/fd/%d", output->descriptor);
}

/* Gives the open file a hidden name beside its target, or with none open, makes one there. */
static int take_name(Output *output) {
    for (int attempt = 0; attempt < MAX_NAME_TRIES; attempt++) {
        const char *name = pool_format(&output->pool, "%s/.mmadapt-%ld-%d.tmp", output->folder,
                                       (long)getpid(), attempt);
        int result = 0;
        if (output->descriptor >= 0) {
            result = linkat(AT_FDCWD, descriptor_path(output), AT_FDCWD, name, AT_SYMLINK_FOLLOW);
        } else {
            result = output->descriptor = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        }
        if (result >= 0) {
            output->temporary = name;
            return 0;
        }
        if (errno != EEXIST) {
            break;
        }
    }
    return errno;
}

static int open_beside(Output *output) {
    output->descriptor = open(output->folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    if (output->descriptor >= 0 && access(descriptor_path(output), F_OK) != 0) {
        close(output->descriptor); /* Without /proc it could never be named. */
        output->descriptor = -1;
    }
    const int error = output->descriptor < 0 ? take_name(output) : 0;
    struct stat old;
    if (!error && stat(output->target, &old) == 0) {
        /* As far as we may: only root can give a file away, and some file systems have no modes. */
        const bool owned = fchown(output->descriptor, old.st_uid, old.st_gid) == 0 ||
                           fchown(output->descriptor, (uid_t)-1, old.st_gid) == 0;
        (void)fchmod(output->descriptor, old.st_mode & (owned ? 07777 : 0777));
    }
    return error;
}

static int open_directly(Output *output, const char *path) {
    fflush(stdout);
    output->descriptor = named_descriptor(path) >= 0
                             ? fcntl(named_descriptor(path), F_DUPFD_CLOEXEC, STDERR_FILENO + 1)
                             : open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
    return output->descriptor < 0 ? errno : 0;
}

Status outputs_probe(const char *path, Log *log) {
    Output output = {0};
    const int error = examine(&output, path);
    const Status status = error ? cannot_write(output.name, error, log) : STATUS_OK;
    pool_free(&output.pool);
    return status;
}

Status outputs_open(Outputs *outputs, const char *path, FILE **file, Log *log) {
    Output *output = NEW(Output, 1);
    output->descriptor = -1;
    output->error = examine(output, path);
    bool repeated = false;
    Output *volatile *last = &outputs->first;
    for (; *last; last = &(*last)->next) {
        const char *taken = (*last)->target;
        repeated |= taken && output->target && strcmp(taken, output->target) == 0;
    }
    *last = output;
    if (repeated) {
        output->error = EEXIST;
        return FAIL(log, STATUS_USAGE, "%s: two outputs go to this file; give each its own", path);
    }
    if (!output->error) {
        output->error = output->target ? open_beside(output) : open_directly(output, path);
    }
    if (!output->error) {
        output->file = fopencookie(output, "w", (cookie_io_functions_t){.write = write_all});
        output->error = output->file ? 0 : ENOMEM;
    }
    *file = output->file;
    return output->error ? cannot_write(output->name, output->error, log) : STATUS_OK;
}

static void flush(Output *output) {
    if (output->file) {
        fclose(output->file);
        output->file = NULL;
    }
}

/* A rename can reach the disk before the bytes do, and a power cut would then leave an empty file
 * in place of the old one. EINVAL means that the file system has no such call. */
static void store(Output *output) {
    flush(output);
    if (output->target && !output->error && fsync(output->descriptor) != 0 && errno != EINVAL) {
        output->error = errno;
    }
}

/* Some file systems report a full disk only when the file is closed. */
static void name_and_close(Output *output) {
    if (output->target && !output->temporary) {
        output->error = take_name(output);
    }
    if (close(output->descriptor) != 0 && !output->error) {
        output->error = errno;
    }
    output->descriptor = -1;
}

static void put_in_place(Output *output) {
    if (output->target && rename(output->temporary, output->target) != 0) {
        output->error = errno;
        return;
    }
    output->temporary = NULL;
}

static Status for_each(const Outputs *outputs, void (*step)(Output *), Log *log) {
    for (Output *output = outputs->first; output; output = output->next) {
        step(output);
        if (output->error) {
            return cannot_write(output->name, output->error, log);
        }
    }
    return STATUS_OK;
}

Status outputs_commit(Outputs *outputs, Log *log) {
    Status status = for_each(outputs, store, log);
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    if (status == STATUS_OK) {
        status = for_each(outputs, name_and_close, log);
    }
    if (status == STATUS_OK) {
        status = for_each(outputs, put_in_place, log);
    }
    outputs_discard(outputs);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return status;
}

void outputs_discard(Outputs *outputs) {
    outputs_abandon(outputs);
    while (outputs->first) {
        Output *output = outputs->first;
        outputs->first = output->next;
        output->error = ECANCELED; /* What is still buffered goes nowhere. */
        flush(output);
        if (output->descriptor >= 0) {
            close(output->descriptor);
        }
        pool_free(&output->pool);
        free(output);
    }
}

void outputs_abandon(const Outputs *outputs) {
    for (const Output *output = outputs->first; output; output = output->next) {
        const char *temporary = output->temporary;
        if (temporary) {
            unlink(temporary);
        }
    }
}
