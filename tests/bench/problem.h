/* The first step of a job like the sine wave, on the unit square or cube with its sides held. */
#pragma once

#include "energy/derivatives.h"

typedef struct {
    Mesh mesh;
    Assembly assembly; /* Holds K, the model Hessian. */
    Sparse laplacian;  /* The mesh's own, as linear/coarsen.h stores it. */
    double *m, *gradient;
    bool *held; /* [vertex] */
} BenchProblem;

/* 4 n^2 triangles or 6 n^3 tetrahedra, numbered as the program would number them. */
BenchProblem problem_create(int dim, Count n);
void problem_free(BenchProblem *problem);

/* Finds K and the gradient under the metric m, which may be NULL. */
void problem_linearise(BenchProblem *problem, const double *m);
