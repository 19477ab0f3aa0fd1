/* The vertices that a boundary rule selects. */
#pragma once

#include "geometry/build.h"

static inline const char *rule_place(const BoundaryRule *rule) {
    return rule->place ? rule->place : "boundary.rules";
}

/* Fills chosen, [vertex]. Selecting nothing is STATUS_USAGE. */
Status rule_select(const BoundaryRule *rule, const Mesh *mesh, const Frame *frame,
                   const Marks *marks, bool *chosen, Log *log);
