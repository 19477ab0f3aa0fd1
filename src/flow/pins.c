#include "flow/pins.h"

static void strike(Pins *pins, Count v, Breach cause) {
    if (!pins->strikes) {
        pins->strikes = POOL_NEW(pins->pool, uint8_t, pins->vertex_count);
        pins->cause = POOL_NEW(pins->pool, uint8_t, pins->vertex_count);
    }
    pins->strikes[v] = (uint8_t)count_min(pins->strikes[v] + 1, UINT8_MAX);
    pins->cause[v] = (uint8_t)cause;
}

void pins_note(Pins *pins, const uint8_t *blamed, bool whole_step) {
    for (Count v = 0; (blamed || pins->strikes) && v < pins->vertex_count; v++) {
        /* A fold is the step's fault, and a shorter or a stiffer one mends it. */
        if (blamed && blamed[v] != BREACH_NONE && blamed[v] != BREACH_FOLD) {
            strike(pins, v, blamed[v]);
        } else if (whole_step && pins->strikes) {
            pins->strikes[v] = 0;
        }
    }
}

void pins_note_measure(Pins *pins, const WallPieces *walls) {
    for (Count v = 0; v < pins->vertex_count; v++) {
        bool bent = false;
        for (Count k = 0; k < wall_star_size(walls, v); k++) {
            bent = bent || walls->bent[wall_star_piece(walls, v, k)];
        }
        if (bent) {
            strike(pins, v, BREACH_MEASURE);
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
