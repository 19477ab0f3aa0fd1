/* Small seeded meshes of the kinds that engineers bring, in 2D and 3D. All but the surfaces are
 * layers of cells that stand on a floor, which is the physical group "floor" of the file. */
#pragma once

#include "mesh/mesh.h"

typedef enum {
    SPECIMEN_GRADED,  /* Round cells that grow by 1,000 to 1 from a curved floor of radius 1. */
    SPECIMEN_LAYERED, /* A boundary layer on the unit circle or sphere. */
    SPECIMEN_THIN,    /* A slab a fiftieth as deep as it is long, on a wavy floor. */
    SPECIMEN_CURVED,  /* A unit channel with a low bump on the floor and a wavy roof. */
    SPECIMEN_CRACKED, /* A bent unit box with a curved crack from the roof to the middle. */
    SPECIMEN_SURFACE, /* An ellipsoid's surface, whatever the dimension asked for. */
    SPECIMEN_TORUS,   /* Likewise, with long cells on a thin tube. */
} SpecimenKind;

typedef struct {
    Mesh mesh;          /* Release with mesh_free. */
    Count floor_count;  /* The first vertices are the floor's. */
    Count facet_count;  /* Of the floor. */
    const Index *floor; /* [facet][dim] */
} Specimen;

Specimen specimen_make(SpecimenKind kind, int dim, uint64_t seed);

/* As MSH 2.2, with the vertices in their order. */
void specimen_write(const Specimen *specimen, const char *path);

/* The vertices of a file, [vertex][space], in the mesh's pool. */
double *specimen_read(Specimen *specimen, const char *path);
