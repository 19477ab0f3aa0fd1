#include "report/plot/scene.h"

#include "mesh/whole.h"
#include "report/plot/scale.h"

#include <stdlib.h>

/* Right, up and toward the eye: z is up, and the eye is 24 degrees above the plane, 32 from -y. */
static const double camera[3][3] = {
    {0.848048, 0.529919, 0}, {-0.215538, 0.344932, 0.913545}, {0.484105, -0.774730, 0.406737}};
static const double light[3] = {0.18, -0.60, 0.78};
static const double margin = 8;

/* View coordinates: right, down, and toward the eye. */
static void project(const View *view, const double *point, double seen[3]) {
    const int space = view->mesh->space;
    double offset[3] = {0};
    for (int k = 0; k < space; k++) {
        offset[k] = point[k] - view->centre[k];
    }
    for (int k = 0; k < 3; k++) {
        seen[k] = space == 3 ? small_dot(3, camera[k], offset) : offset[k];
    }
    const double nearness = view->distance / (view->distance - seen[2]);
    seen[0] *= nearness;
    seen[1] *= -nearness;
}

typedef struct {
    double low[3], high[3];
} Box;

static Box bounds(const View *view, const double *const *states, int state_count, bool projected) {
    const Mesh *mesh = view->mesh;
    Box box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (int state = 0; state < state_count; state++) {
        for (Count v = 0; v < (view->curved ? view->curved->node_count : mesh->vertex_count); v++) {
            double point[3] = {0};
            if (projected) {
                project(view, states[state] + v * mesh->space, point);
            } else {
                COPY(point, states[state] + v * mesh->space, mesh->space);
            }
            for (int k = 0; k < 3; k++) {
                box.low[k] = real_min(box.low[k], point[k]);
                box.high[k] = real_max(box.high[k], point[k]);
            }
        }
    }
    return box;
}

static double ribbon_width(const Mesh *mesh) {
    return mesh->space == 1 ? 70 : 10;
}

View view_fit(const Mesh *mesh, const CurvedMesh *curved, const double *const *states,
              int state_count, double width, double max_height) {
    View view = {.mesh = mesh, .curved = curved, .width = width};
    const Box box = bounds(&view, states, state_count, false);
    for (int k = 0; k < 3; k++) {
        view.centre[k] = (box.low[k] + box.high[k]) / 2;
        view.extent[k] = box.high[k] - box.low[k];
    }
    view.distance = 2.5 * sqrt(small_dot(3, view.extent, view.extent));

    const Box seen = bounds(&view, states, state_count, true);
    const double across = seen.high[0] - seen.low[0];
    const double down = seen.high[1] - seen.low[1];
    const double border = 2 * margin + (mesh->dim == 1 ? ribbon_width(mesh) : 0);
    view.zoom = 1 / real_max(across / (width - 2 * margin), down / (max_height - border));
    view.height = ceil(view.zoom * down + border);
    view.shift[0] = (width - view.zoom * (seen.low[0] + seen.high[0])) / 2;
    view.shift[1] = (view.height - view.zoom * (seen.low[1] + seen.high[1])) / 2;
    return view;
}

typedef struct {
    const View *view;
    const double *x;
    Scene scene;
    Count capacity;
} Builder;

static Bulges bulges_of(const Builder *builder, const Index *vertices, int count) {
    const View *view = builder->view;
    const Count space = view->mesh->space;
    Bulges bulges = {{{{0}}}};
    for (int i = 0; i < 2 * count; i++) {
        const Index from = vertices[i / 2], to = vertices[(i / 2 + 1) % count];
        const double t = (i % 2 + 1) / 3.0;
        double chord[3] = {0}, point[3], seen[2][3];
        curved_edge_offset(view->curved, builder->x, from, to, t, point);
        for (int k = 0; k < space; k++) {
            chord[k] = (1 - t) * builder->x[from * space + k] + t * builder->x[to * space + k];
            point[k] += chord[k];
        }
        project(view, chord, seen[0]);
        project(view, point, seen[1]);
        const int side = count == 2 ? i / 2 * 2 : i / 2; /* A segment becomes a ribbon. */
        for (int k = 0; k < 2; k++) {
            bulges.at[side][i % 2][k] = (float)(view->zoom * (seen[1][k] - seen[0][k]));
        }
    }
    return bulges;
}

static Polygon *add_polygon(Builder *builder, const Index *vertices, int count, uint8_t colour) {
    Scene *scene = &builder->scene;
    if (scene->count == builder->capacity) {
        builder->capacity *= 2;
        scene->polygons = memory_resize(scene->polygons, builder->capacity, sizeof(Polygon));
    }
    const View *view = builder->view;
    if (view->curved) {
        scene->bulges = memory_resize(scene->bulges, builder->capacity, sizeof(Bulges));
        scene->bulges[scene->count] = bulges_of(builder, vertices, count);
    }
    Polygon *polygon = &scene->polygons[scene->count];
    *polygon =
        (Polygon){.serial = (Index)scene->count++, .corners = (uint8_t)count, .colour = colour};
    double depth = 0;
    for (int i = 0; i < count; i++) {
        double seen[3];
        project(view, builder->x + (Count)vertices[i] * view->mesh->space, seen);
        polygon->at[i][0] = (float)(view->shift[0] + view->zoom * seen[0]);
        polygon->at[i][1] = (float)(view->shift[1] + view->zoom * seen[1]);
        depth += seen[2];
    }
    polygon->order = scene->overlapping ? (float)(depth / count) : (float)colour;
    return polygon;
}

static void add_segment(Builder *builder, const Index *vertices, uint8_t colour) {
    Polygon *polygon = add_polygon(builder, vertices, 2, colour);
    const float from[2] = {polygon->at[0][0], polygon->at[0][1]};
    const float to[2] = {polygon->at[1][0], polygon->at[1][1]};
    const float length = hypotf(to[0] - from[0], to[1] - from[1]);
    const float reach = length > 0 ? (float)ribbon_width(builder->view->mesh) / (2 * length) : 0;
    const float side[2] = {(from[1] - to[1]) * reach, (to[0] - from[0]) * reach};
    polygon->corners = 4;
    for (int k = 0; k < 2; k++) {
        polygon->at[0][k] = from[k] - side[k];
        polygon->at[1][k] = to[k] - side[k];
        polygon->at[2][k] = to[k] + side[k];
        polygon->at[3][k] = from[k] + side[k];
    }
}

/* `behind` is another corner of a solid, which hides the face when it is on the eye's side, or -1.
 * The normal is that of the diagonals, which serves a triangle too. */
static void add_face(Builder *builder, const Index *vertices, int count, Index behind,
                     uint8_t colour) {
    const View *view = builder->view;
    const double *x = builder->x, *origin = x + (Count)vertices[0] * 3;
    double first[3], second[3], normal[3], to_eye[3], inward[3];
    for (int k = 0; k < 3; k++) {
        first[k] = x[(Count)vertices[2] * 3 + k] - origin[k];
        second[k] = x[(Count)vertices[count - 1] * 3 + k] - x[(Count)vertices[1] * 3 + k];
        to_eye[k] = view->centre[k] + view->distance * camera[2][k] - origin[k];
        inward[k] = behind < 0 ? 0 : x[(Count)behind * 3 + k] - origin[k];
    }
    small_cross(first, second, normal);
    const double facing = small_dot(3, normal, to_eye);
    if (facing == 0 || facing * small_dot(3, normal, inward) > 0) {
        return;
    }
    const double lit =
        small_dot(3, normal, light) / copysign(sqrt(small_dot(3, normal, normal)), facing);
    add_polygon(builder, vertices, count, colour)->shade =
        (uint8_t)lround(0.3 * SHADES * real_min(1 - lit, 1.2));
}

/* The cut passes just beyond the centre, so that round-off decides no cell of a symmetric mesh. */
static bool is_cut_away(const Builder *builder, Count cell) {
    const View *view = builder->view;
    const Index *corner = whole_corners(view->mesh, cell);
    const int count = shape_corners(whole_shape(view->mesh, cell));
    for (int k = 0; k < 3; k++) {
        double mean = 0;
        for (int i = 0; i < count; i++) {
            mean += builder->x[(Count)corner[i] * 3 + k] / count;
        }
        if (copysign(1, camera[2][k]) * (mean - view->centre[k]) < -1e-3 * view->extent[k]) {
            return false;
        }
    }
    return whole_count(view->mesh) > 1;
}

/* The first corner of a solid that is not in one of its faces. */
static Index corner_off(const Index *corner, const Index *face, int count) {
    while (*corner == face[0] || *corner == face[1] || *corner == face[2] ||
           *corner == face[count - 1]) {
        corner++;
    }
    return *corner;
}

static void add_volume(Builder *builder, const uint8_t *colours) {
    const Mesh *mesh = builder->view->mesh;
    bool *cut = NEW(bool, whole_count(mesh));
    for (Count cell = 0; cell < whole_count(mesh); cell++) {
        cut[cell] = is_cut_away(builder, cell);
    }
    for (Count cell = 0; cell < whole_count(mesh); cell++) {
        for (int f = 0; f < shape_table(whole_shape(mesh, cell))->facet_count && !cut[cell]; f++) {
            const Index beyond = whole_across(mesh, cell, f);
            if (beyond < 0 || cut[beyond]) {
                Index face[4];
                const int count = whole_facet(mesh, cell, f, face);
                add_face(builder, face, count, corner_off(whole_corners(mesh, cell), face, count),
                         colours[cell]);
            }
        }
    }
    free(cut);
}

static int compare_polygons(const void *first, const void *second) {
    const Polygon *a = first;
    const Polygon *b = second;
    return a->order != b->order ? (a->order > b->order ? 1 : -1) : a->serial - b->serial;
}

Scene scene_create(const View *view, const double *x, const uint8_t *cell_colours) {
    enum { FIRST_CAPACITY = 1024 };
    const Mesh *mesh = view->mesh;
    Builder builder = {
        view, x, {NEW(Polygon, FIRST_CAPACITY), 0, mesh->space == 3, NULL}, FIRST_CAPACITY};
    if (mesh->dim == 3) {
        add_volume(&builder, cell_colours);
    }
    for (Count cell = 0; cell < whole_count(mesh) && mesh->dim < 3; cell++) {
        const Index *corner = whole_corners(mesh, cell);
        const int count = shape_corners(whole_shape(mesh, cell));
        if (mesh->dim == 1) {
            add_segment(&builder, corner, cell_colours[cell]);
        } else if (mesh->space == 3) {
            add_face(&builder, corner, count, -1, cell_colours[cell]);
        } else {
            add_polygon(&builder, corner, count, cell_colours[cell]);
        }
    }
    qsort(builder.scene.polygons, (size_t)builder.scene.count, sizeof(Polygon), compare_polygons);
    return builder.scene;
}
