/* The arrays of a file that is written afresh. Each is made when its turn comes. */
#pragma once

#include "io/cell_list.h"
#include "io/names.h"
#include "io/vtk/cells.h"
#include "io/vtk/file.h"

typedef struct VtkGrid VtkGrid;
typedef struct VtkColumn VtkColumn;

struct VtkColumn {
    VtkArray array; /* Without its values. */
    void (*fill)(const VtkGrid *grid, const VtkColumn *column, double *values);
    const Data *data;
    const CellArray *measure;
    const double *copied;
};

struct VtkGrid {
    const Document *mesh, *fields;
    const VtkFile *file; /* That the mesh was read from; may be NULL. */
    Format format;
    CellList cells;
    VtkCell cell[SHAPE_COUNT];
    VtkColumn *columns; /* The first VTK_GRID_ARRAYS are in the order of their roles. */
    Count column_count;
    UniqueNames names;
    Log *log;
};

/* Release the grid after a failure too. */
Status vtk_grid_create(VtkGrid *grid, const Document *mesh, const Document *fields, Format format,
                       WriteOptions options, Log *log);
void vtk_grid_free(VtkGrid *grid);

/* The array with its values, in a type that holds them. Release those with free. */
VtkArray vtk_grid_array(const VtkGrid *grid, Count column);

/* The measure that a field of cells has the name of, as in a file that we wrote; or NULL. */
const CellArray *vtk_measure_named(WriteOptions options, const Data *data);

/* Fills values[cell], with NaN where the measure has none. */
void vtk_fill_measure(const Document *mesh, const CellArray *measure, CellList cells,
                      double *values);
