/* How a mover gets the fields that its options name. The command finds them in files, and the
 * library in its caller's arrays. */
#pragma once

#include "metric/build.h"

typedef struct {
    /* Sets source.field in each entry whose source is a field, as seen from `viewer`: the frame of
     * the mover's mesh, or of its coarse one. The source owns the fields. */
    Status (*bind)(void *context, const Frame *viewer, MetricOptions *entries, Count count,
                   Log *log);

    /* Fills displacement, [working node][3], with a vector field's world components. NaN stands
     * where the field has no value, as when it covers the boundary alone. The inner nodes of curved
     * cells start as NaN, and may be left so. */
    Status (*displacement)(void *context, const FieldRequest *request, double *displacement,
                           Log *log);

    void *context;
} FieldSource;
