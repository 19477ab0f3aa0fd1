/* Makes a Metric from the job's `metric`. */
#pragma once

#include "field/field.h"
#include "field/request.h"
#include "geometry/geometry.h"
#include "metric/metric.h"

typedef enum {
    METRIC_IDENTITY,
    METRIC_SCALAR,
    METRIC_SIZE,
    METRIC_TENSOR,
    METRIC_HESSIAN,
    METRIC_GRADIENT,
    METRIC_ARCLENGTH,
    METRIC_CURVATURE
} MetricType;

typedef enum { NORM_L2, NORM_H1 } MetricNorm;
typedef enum { ALPHA_AUTO, ALPHA_HKR15, ALPHA_NUMBER } AlphaRule;
typedef enum { RECOVERY_EXACT, RECOVERY_LEAST_SQUARES } Recovery;

/* `u` or `value`: expressions, or a field when `size` is 0. */
typedef struct {
    int size;               /* 1 for one expression; n for an n by n matrix of them. */
    const Expr *expr[3][3]; /* [row][column] */
    FieldRequest request;   /* As the job gives it. */
    const Field *field;     /* Set from the request by fields_bind (run/fields.h). */
} MetricSource;

/* One entry of `metric`. Numbers are in the file's units. */
typedef struct {
    const char *place; /* "FILE:LINE", for messages; may be NULL. */
    MetricType type;
    MetricSource source; /* Unused by identity and curvature. */

    MetricNorm norm;      /* hessian */
    AlphaRule alpha_rule; /* hessian */
    double alpha;         /* For ALPHA_NUMBER; positive. */
    Recovery recovery;    /* hessian; a field's derivatives are recovered whatever this says. */
    int extra_order;      /* hessian: the order of the cells' interpolant, less one. */
    double c;             /* gradient and arclength; not negative. */
    bool anisotropic;     /* curvature */

    int smoothing;         /* Passes. */
    double max_aspect;     /* At least 1; INFINITY for no limit. */
    double max_size_ratio; /* At least 1; INFINITY for no limit. */
} MetricOptions;

/* The types as a job spells them, and then NULL. */
extern const char *const metric_type_names[];

/* Whether the type's source is `u`. */
static inline bool metric_has_function(MetricType type) {
    return type == METRIC_HESSIAN || type == METRIC_GRADIENT || type == METRIC_ARCLENGTH;
}

static inline MetricOptions metric_default(MetricType type) {
    return (MetricOptions){.type = type,
                           .c = 1,
                           .smoothing = metric_has_function(type) ? 1 : 0,
                           .max_aspect = INFINITY,
                           .max_size_ratio = INFINITY};
}

/* The entry's `u`, or no function. */
static inline Function metric_function(const MetricOptions *entry) {
    return metric_has_function(entry->type)
               ? (Function){entry->source.expr[0][0], entry->source.field}
               : (Function){0};
}

/* The cells that the metric will stretch, against which the derivatives of u are measured. They are
 * those of the metric's own mesh, or of a finer one that will follow it. */
typedef struct {
    const Mesh *mesh; /* Connected. */
    const Frame *frame;
    const double *x;         /* Where the mesh stands, if xi may be turned against it; or NULL. */
    const double *xi;        /* The reference mesh, [vertex][space]; or NULL, and then */
    const double *edge;      /* the edge of each cell's regular simplex, [cell]. */
    const double *logarithm; /* Or, in place of both, as implied_of_reference gives it. */
} MetricReference;

/* The intersection of `count` entries; none is the identity. The mesh is connected. It, the
 * geometry, and the entries' expressions and fields must outlive the metric. A NULL geometry has no
 * periodic side and no curvature. A NULL reference gives the papers' bare metrics. Fails as
 * metric_sample does, or with STATUS_USAGE for a matrix of the wrong size; *metric is then NULL. */
Status metric_create(const Mesh *mesh, const Frame *frame, const Geometry *geometry,
                     const MetricReference *reference, const MetricOptions *entries, Count count,
                     Metric **metric, Log *log);
