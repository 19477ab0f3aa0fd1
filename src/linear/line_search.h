/* Backtracking: the step is halved until it passes Armijo's test,
 *
 *     f(x + t d) < f(x) + c t f'(x) d. */
#pragma once

typedef struct {
    double value;    /* f(x). With INFINITY, the first finite value passes. */
    double slope;    /* f'(x) d, at most 0. */
    double fraction; /* The first t. */
    int halvings;    /* The most. */
    /* Gives f(x + t d): INFINITY for a step that is refused, or NAN to end the search. A value
     * under `ceiling` is accepted, so the last trial is the one to keep. */
    double (*trial)(void *context, double t, double ceiling);
    void *context;
} LineSearch;

/* Returns the t that passed, or 0. */
double line_search(const LineSearch *search);
