/* What the job asks of the guard. The walls' tolerances are in geometry/build.h, with the rules. */
#pragma once

#include <math.h>
#include <stdbool.h>

typedef enum { LAYERS_KEEP, LAYERS_FREE } LayerMode;

typedef struct {
    /* Without them the functionals and metrics are the papers' own, and a step is tested only for
     * folds and against the limits that the job states. */
    bool safeguards;
    double min_angle, max_angle; /* Degrees; NAN chooses. */
    LayerMode layers;
} GuardOptions;

static inline GuardOptions guard_default(void) {
    return (GuardOptions){.safeguards = true, .min_angle = NAN, .max_angle = NAN};
}
