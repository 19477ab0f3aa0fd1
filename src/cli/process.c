#include "cli/process.h"

#include "cli/quota.h"

#include <omp.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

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

/* OpenMP's sizes are in kibibytes, unless B, K, M or G follows. */
static double stack_bytes(const char *setting) {
    char *end = NULL;
    const double number = (double)strtoll(setting, &end, 10);
    const char unit = (char)(end[strspn(end, " \t")] | ' ');
    return number * (unit == 'b' ? 1 : unit == 'm' ? 0x1p20 : unit == 'g' ? 0x1p30 : 0x1p10);
}

/* An expression's registers take up to half a mebibyte of each thread's stack. Sizes that were set
 * for another program may be less, so they are raised, likewise before the runtime reads them. */
__attribute__((constructor(101))) static void ensure_stacks(void) {
    enum { LEAST_STACK = 2 << 20 };
    static const char *const names[] = {"OMP_STACKSIZE", "OMP_STACKSIZE_ALL", "GOMP_STACKSIZE",
                                        "KMP_STACKSIZE"};
    struct rlimit limit;
    if (getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur < LEAST_STACK) {
        limit.rlim_cur = limit.rlim_max < LEAST_STACK ? limit.rlim_max : LEAST_STACK;
        setrlimit(RLIMIT_STACK, &limit);
        setenv(names[0], "2048K", 0); /* The threads' default was taken from the old limit. */
    }
    for (Count i = 0; i < COUNT_OF(names); i++) {
        const char *setting = getenv(names[i]);
        if (setting && stack_bytes(setting) < LEAST_STACK) {
            setenv(names[i], "2048K", 1);
        }
    }
}

void process_set_threads(int threads) {
    const char *asked = getenv("OMP_NUM_THREADS");
    if (threads == 0 && !(asked && asked[0])) {
        threads =
            (int)count_min(quota_cpus("/proc/self/cgroup", "/sys/fs/cgroup"), omp_get_num_procs());
    }
    if (threads > 0) {
        omp_set_num_threads(threads);
    }
}
