#include "io/output.h"
#include "support/cli.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static void put(Outputs *outputs, const char *path, const char *text) {
    Log log = {0};
    FILE *file = NULL;
    ck_assert_msg(outputs_open(outputs, path, &file, &log) == STATUS_OK, "%s", log.error);
    fputs(text, file);
}

static void commit(Outputs *outputs) {
    Log log = {0};
    ck_assert_msg(outputs_commit(outputs, &log) == STATUS_OK, "%s", log.error);
}

START_TEST(files_appear_together_and_keep_their_mode) {
    cli_ok("echo old >a && chmod 640 a");
    Outputs outputs = {0};
    put(&outputs, "a", "new");
    put(&outputs, "b", "other");
    ck_assert(!cli_exists("b") && strcmp(cli_read("a"), "old\n") == 0);
    commit(&outputs);
    ck_assert_str_eq(cli_ok("cat a b; ls -A; stat -c %%a a").out, "newothera\nb\n640\n");
}
END_TEST

START_TEST(a_discarded_set_leaves_nothing) {
    cli_write("a", "old");
    Outputs outputs = {0};
    put(&outputs, "a", "new");
    put(&outputs, "b", "other");
    outputs_discard(&outputs);
    ck_assert_str_eq(cli_ok("cat a; ls -A").out, "olda\n");
}
END_TEST

START_TEST(a_kill_leaves_the_old_file) {
    cli_write("a", "old");
    const pid_t child = fork();
    if (child == 0) {
        Outputs outputs = {0};
        put(&outputs, "a", "new");
        fflush(NULL);
        raise(SIGKILL);
    }
    waitpid(child, NULL, 0);
    ck_assert_str_eq(cli_read("a"), "old");
}
END_TEST

START_TEST(one_failed_write_stops_them_all) {
    enum { ROOM = 100000 };
    cli_write("a", "old");
    Outputs outputs = {0};
    Log log = {0};
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){ROOM, before.rlim_max});
    put(&outputs, "a", "new");
    put(&outputs, "b", cli_format("%*d", ROOM + 1, 0));
    const Status status = outputs_commit(&outputs, &log);
    setrlimit(RLIMIT_FSIZE, &before);
    ck_assert_int_eq(status, STATUS_SYSTEM);
    ck_assert_str_eq(log.error, "b: cannot write it: File too large");
    ck_assert_str_eq(cli_ok("cat a; ls -A").out, "olda\n");
}
END_TEST

START_TEST(links_are_followed) {
    cli_ok(
        "mkdir d && echo old >d/a && ln -s a d/link && ln -s d/link first && ln -s d/b dangling");
    Outputs outputs = {0};
    put(&outputs, "first", "new");
    put(&outputs, "dangling", "other");
    commit(&outputs);
    ck_assert_str_eq(cli_ok("test -L first && test -L dangling && cat d/a d/b").out, "newother");
}
END_TEST

START_TEST(pipes_and_open_files_are_written_directly) {
    cli_ok("mkfifo pipe && echo old >log");
    const int reader = open("pipe", O_RDONLY | O_NONBLOCK),
              appender = open("log", O_WRONLY | O_APPEND);
    Outputs outputs = {0};
    put(&outputs, "pipe", "piped");
    put(&outputs, cli_format("/dev/fd/%d", appender), "new");
    commit(&outputs);
    char got[8] = "";
    ck_assert(read(reader, got, sizeof got) == 5 && strcmp(got, "piped") == 0);
    ck_assert_str_eq(cli_ok("test -p pipe && cat log").out, "old\nnew");
    close(reader);
    close(appender);
}
END_TEST

START_TEST(bad_targets_are_refused) {
    cli_ok("mkdir d && ln -s loop loop");
    static const char *const paths[] = {"d", "missing/a", "loop", ""};
    Log log = {0};
    for (Count i = 0; i < COUNT_OF(paths); i++) {
        ck_assert_int_eq(outputs_probe(paths[i], &log), STATUS_SYSTEM);
    }
    Outputs outputs = {0};
    FILE *file = NULL;
    put(&outputs, "a", "new");
    ck_assert_int_eq(outputs_open(&outputs, "d/../a", &file, &log), STATUS_USAGE);
    ck_assert_int_ne(outputs_commit(&outputs, &log), STATUS_OK);
    ck_assert(!cli_exists("a"));
}
END_TEST

/* This stands in for the C library's in the whole test program. */
static int sync_error;
static off_t synced_bytes;
int fsync(int fd) {
    struct stat about;
    synced_bytes += fstat(fd, &about) == 0 ? about.st_size : 0;
    errno = sync_error;
    return sync_error ? -1 : 0;
}

START_TEST(the_old_file_stays_until_the_new_is_on_the_disk) {
    cli_write("a", "old");
    Outputs outputs = {0};
    Log log = {0};
    put(&outputs, "a", "newer");
    synced_bytes = 0;
    sync_error = EIO;
    ck_assert_int_eq(outputs_commit(&outputs, &log), STATUS_SYSTEM);
    ck_assert_int_eq(synced_bytes, 5);
    ck_assert_str_eq(cli_ok("cat a; ls -A").out, "olda\n");

    sync_error = EINVAL;
    put(&outputs, "a", "newer");
    commit(&outputs);
    ck_assert_str_eq(cli_read("a"), "newer");
}
END_TEST

void add_tests(TCase *tests) {
    cli_fixture(tests);
    tcase_add_test(tests, files_appear_together_and_keep_their_mode);
    tcase_add_test(tests, a_discarded_set_leaves_nothing);
    tcase_add_test(tests, a_kill_leaves_the_old_file);
    tcase_add_test(tests, one_failed_write_stops_them_all);
    tcase_add_test(tests, links_are_followed);
    tcase_add_test(tests, pipes_and_open_files_are_written_directly);
    tcase_add_test(tests, bad_targets_are_refused);
    tcase_add_test(tests, the_old_file_stays_until_the_new_is_on_the_disk);
}
