/* The guarantees that a mesh can break. */
#pragma once

#include "base/types.h"

typedef enum {
    BREACH_NONE,
    BREACH_FOLD,
    BREACH_ANGLE,
    BREACH_SHAPE,   /* Smoothing would make the worst shape, or the rms shape, worse. */
    BREACH_WALL,    /* A wall would leave its tolerance. */
    BREACH_MEASURE, /* Curved walls would enclose too much more, or less. */
    BREACH_LAYER,
    BREACH_TIE,
    BREACH_KINDS
} Breach;

/* Where a guarantee stood in the way. */
typedef struct {
    Count count;  /* Of the vertices to blame; 0 when it did not. */
    Index vertex; /* One of them, or -1 when the whole mesh is to blame. */
} Obstacle;

/* As the report gives it: "fold", "angle" and so on. */
const char *breach_name(Breach breach);
