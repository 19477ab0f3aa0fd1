/* What the machine can do at best, on the present number of threads. */
#pragma once

/* The least time that `work` takes in several calls. */
double machine_least_seconds(void (*work)(void *context), void *context);

/* Bytes a second, read from arrays far larger than any cache. */
double machine_bandwidth(void);

/* Operations a second, in independent multiply-adds on the widest vectors. */
double machine_peak(void);
