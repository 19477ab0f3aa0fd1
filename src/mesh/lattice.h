/* Structured meshes of the unit box and the unit sphere. */
#pragma once

#include "mesh/mesh.h"

typedef enum {
    LATTICE_INTERVAL,   /* [0, 1]: n cells */
    LATTICE_SQUARE,     /* [0, 1]^2: 2 n^2 */
    LATTICE_CRISSCROSS, /* [0, 1]^2: 4 n^2 */
    LATTICE_CUBE,       /* [0, 1]^3: 6 n^3 */
    LATTICE_ICOSPHERE,  /* The unit sphere about the origin: 20 n^2, facing outward */
    LATTICE_QUADS,      /* [0, 1]^2: n^2 */
    LATTICE_HEXES,      /* [0, 1]^3: n^3 */
} LatticeKind;

/* As a real, which cannot overflow. */
double lattice_cell_count(LatticeKind kind, double n);

/* A connected mesh with positive cells. In a box the grid's vertices come first, x fastest. */
Mesh lattice_create(LatticeKind kind, Count n);

/* Shakes a lattice of n cells a side: each coordinate by up to `amount` of a cell. Vertices keep to
 * their sides or to the sphere, and go less far where they would crush a cell. Those marked in
 * `held`, which may be NULL, stay. */
void lattice_jitter(Mesh *mesh, Count n, double amount, uint64_t seed, const uint8_t *held);
