/* Smoothed aggregation: one coarser level of a Laplacian.
 *
 * A Laplacian is stored as the symmetric weights w of its edges, with no diagonal:
 * (L x)_i = sum over j of w_ij (x_i - x_j). Some weights may be negative. */
#pragma once

#include "linear/sparse.h"

/* The matrix P that interpolates from the coarse level. Its rows sum to one, but for those of
 * vertices with no neighbour, which are empty. */
Sparse coarsen_prolongation(const Sparse *laplacian);

/* P' L P. */
Sparse coarsen_laplacian(const Sparse *laplacian, const Sparse *prolongation);
