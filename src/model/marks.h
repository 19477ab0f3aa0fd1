/* What the input says about the geometry of its working mesh. */
#pragma once

#include "geometry/marks.h"
#include "model/model.h"

/* The model must outlive the marks. Release them with marks_free. */
Marks marks_create(const Model *model);

/* Whether the point elements only carry the vertices' references, as in Mmg's MSH files. */
bool points_are_references(const MeshArrays *arrays);
