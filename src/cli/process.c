#include "cli/process.h"

#include "base/number.h"

#include <omp.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

/* A signal handler can reach these in no other way. */
static Outputs outputs;
static pthread_t main_thread;

static void abandon_outputs(void) {
    outputs_abandon(&outputs);
}

/* Only the main thread knows when the files are being renamed, and holds signals back until they
 * all are. The signal is raised again, so that a shell or Make sees how the process ended. */
static void on_signal(int number) {
    if (!pthread_equal(pthread_self(), main_thread)) {
        pthread_kill(main_thread, number);
        return;
    }
    abandon_outputs();
    signal(number, SIG_DFL);
    raise(number);
}

Outputs *process_guard_outputs(void) {
    static const int fatal[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU};
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    main_thread = pthread_self();
    for (Count i = 0; i < COUNT_OF(fatal); i++) {
        struct sigaction old;
        if (sigaction(fatal[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN) { /* As by nohup. */
            sigaction(fatal[i], &action, NULL);
        }
    }
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    atexit(abandon_outputs);
    return &outputs;
}

/* A thread that waits for another spins for milliseconds by default. On a busy machine, as under
 * `make -j`, it then takes the core from the very thread that it waits for. So we spin for about as
 * long as a sleep would cost. The runtime has no call for this, and reads its environment before
 * main; the Makefile links libgomp statically where it can, so that this runs first. */
__attribute__((constructor(101))) static void spin_briefly(void) {
    if (!getenv("OMP_WAIT_POLICY")) {
        setenv("GOMP_SPINCOUNT", "3000", 0);
        setenv("KMP_BLOCKTIME", "0", 0);
    }
}

/* The `index`th of the integers that a file starts with, or 0. */
static int64_t read_integer(const char *path, int index) {
    char line[64] = "";
    FILE *file = fopen(path, "r");
    if (file) {
        line[fread(line, 1, sizeof line - 1, file)] = '\0';
        fclose(file);
    }
    int64_t number = 0;
    const char *end = number_parse_integer(line, &number);
    for (int i = 0; i < index && end; i++) {
        end = *end ? number_parse_integer(end + 1, &number) : NULL;
    }
    return end ? number : 0;
}

/* A container sees all of its host's CPUs, but is throttled to its quota. 0 when it has none. */
static int64_t quota_cpus(void) {
    int64_t quota = read_integer("/sys/fs/cgroup/cpu.max", 0);
    int64_t period = quota > 0 ? read_integer("/sys/fs/cgroup/cpu.max", 1) : 0;
    if (quota <= 0) {
        quota = read_integer("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", 0);
        period = quota > 0 ? read_integer("/sys/fs/cgroup/cpu/cpu.cfs_period_us", 0) : 0;
    }
    return period > 0 ? (quota + period - 1) / period : 0;
}

void process_set_threads(int threads) {
    const char *asked = getenv("OMP_NUM_THREADS");
    if (threads == 0 && !(asked && asked[0])) {
        threads = (int)count_min(quota_cpus(), omp_get_num_procs());
    }
    if (threads > 0) {
        omp_set_num_threads(threads);
    }
}
