/* What a document says about the geometry of its working mesh. */
#pragma once

#include "geometry/marks.h"
#include "model/model.h"

/* The model and the document must outlive the marks. Release them with marks_free. */
Marks marks_create(const Model *model, const Document *document);
