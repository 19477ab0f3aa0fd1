#include "flow/pins.h"

void pins_note(Pins *pins, const uint8_t *blamed, bool whole_step) {
    if (blamed && !pins->strikes) {
        pins->strikes = POOL_NEW(pins->pool, uint8_t, pins->vertex_count);
        pins->cause = POOL_NEW(pins->pool, uint8_t, pins->vertex_count);
    }
    for (Count v = 0; pins->strikes && v < pins->vertex_count; v++) {
        /* A fold is the step's fault, and a shorter or a stiffer one mends it. */
        if (blamed && blamed[v] != BREACH_NONE && blamed[v] != BREACH_FOLD) {
            pins->strikes[v] = (uint8_t)count_min(pins->strikes[v] + 1, UINT8_MAX);
            pins->cause[v] = blamed[v];
        } else if (whole_step) {
            pins->strikes[v] = 0;
        }
    }
}

bool pins_place(Pins *pins, int strikes) {
    bool any = false;
    for (Index v = 0; pins->strikes && v < pins->vertex_count; v++) {
        if (pins->strikes[v] < strikes || (pins->pinned && pins->pinned[v])) {
            continue;
        }
        if (!pins->pinned) {
            pins->pinned = POOL_NEW(pins->pool, bool, pins->vertex_count);
        }
        any = pins->pinned[v] = true;
        Obstacle *obstacle = &pins->obstacles[pins->cause[v]];
        obstacle->vertex = obstacle->count++ == 0 ? v : obstacle->vertex;
    }
    return any;
}
