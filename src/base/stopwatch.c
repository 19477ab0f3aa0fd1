#include "base/stopwatch.h"

#include "base/clock.h"

#include <assert.h>
#include <string.h>

Stopwatch stopwatch_start(void) {
    const double now = clock_seconds();
    return (Stopwatch){.started = now, .lapped = now};
}

void stopwatch_lap(Stopwatch *watch, const char *stage) {
    int place = 0;
    while (place < watch->stage_count && strcmp(watch->stages[place].name, stage) != 0) {
        place++;
    }
    if (place == watch->stage_count) {
        assert(place < STOPWATCH_STAGES);
        watch->stages[watch->stage_count++].name = stage;
    }
    const double now = clock_seconds();
    watch->stages[place].seconds += now - watch->lapped;
    watch->lapped = now;
}
