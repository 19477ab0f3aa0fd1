/* The course of a run: the steps that integrators take, its limits, and its history. */
#pragma once

#include "flow/integrator.h"

typedef struct {
    State state;
    const FlowOptions *options;
    FlowResult *result;
    Count capacity; /* Of the history. */
    double deadline;
    bool blocked; /* As the last step was. */
} Course;

/* Starts the history. End with state_finish. */
Course course_create(const Problem *problem, const FlowOptions *options, const Placing *placing,
                     FlowResult *result, Log *log);

/* Steps until the mesh comes to rest or a limit is met, and says which in the result. */
Status course_follow(Course *course, Step step, const FlowOptions *options);

/* The same, but all the steps count as one, which is undone unless it lowers the problem's energy.
 * So the mesh can cross a rise in that energy, while the history still falls. */
Status course_leap(Course *course, Step step, const FlowOptions *options, bool *landed);
