#include "report/plot/paint.h"

#include "report/plot/png.h"
#include "report/plot/scale.h"

#include <stdlib.h>

/* Signed. */
static double area_of(const Polygon *polygon) {
    const float(*at)[2] = polygon->at;
    const int last = polygon->corners - 1; /* Half the cross product of the diagonals. */
    return ((double)(at[2][0] - at[0][0]) * (at[last][1] - at[1][1]) -
            (double)(at[2][1] - at[0][1]) * (at[last][0] - at[1][0])) /
           2;
}

static double side_length(const Polygon *polygon, int side) {
    const float *from = polygon->at[side];
    const float *to = polygon->at[(side + 1) % polygon->corners];
    return hypotf(to[0] - from[0], to[1] - from[1]);
}

static double perimeter_of(const Polygon *polygon) {
    double sum = 0;
    for (int side = 0; side < polygon->corners; side++) {
        sum += side_length(polygon, side);
    }
    return sum;
}

double paint_edge_width(const Scene *scene) {
    const double inked_share = 0.17;
    const double widest = 0.8;
    double area = 0;
    double length = 0;
    for (Count i = 0; i < scene->count; i++) {
        area += fabs(area_of(&scene->polygons[i]));
        length += perimeter_of(&scene->polygons[i]) / 2;
    }
    return real_min(inked_share * area / length, widest);
}

/* Path coordinates are whole numbers of this part of a pixel, which is short and bears zooming. */
enum { PATH_UNITS = 50 };

static void put_outline(const Polygon *polygon, FILE *stream) {
    long pen[2] = {0, 0};
    for (int i = 0; i < polygon->corners; i++) {
        const long to[2] = {lroundf(polygon->at[i][0] * PATH_UNITS),
                            lroundf(polygon->at[i][1] * PATH_UNITS)};
        fprintf(stream, "%c%ld %ld", "Ml  "[i], to[0] - pen[0], to[1] - pen[1]);
        COPY(pen, to, 2);
    }
    fputc('z', stream);
}

/* Each side is the cubic through its ends and its two bulges. */
static void put_curved_outline(const Polygon *polygon, const Bulges *bulges, FILE *stream) {
    fprintf(stream, "M%ld %ldC", lroundf(polygon->at[0][0] * PATH_UNITS),
            lroundf(polygon->at[0][1] * PATH_UNITS));
    for (int side = 0; side < polygon->corners; side++) {
        const float *from = polygon->at[side], *to = polygon->at[(side + 1) % polygon->corners];
        const float(*bulge)[2] = bulges->at[side];
        for (int i = 0; i < 6; i++) {
            const int point = i / 2, k = i % 2;
            const float lift = point < 2 ? 3 * bulge[point][k] - 1.5F * bulge[1 - point][k] : 0;
            const float at = from[k] + (to[k] - from[k]) * (float)(point + 1) / 3 + lift;
            fprintf(stream, " %ld", lroundf(at * PATH_UNITS));
        }
    }
    fputc('z', stream);
}

static void paint_paths(const Scene *scene, double edge_width, FILE *stream) {
    enum { MOST_IN_A_PATH = 500 };
    fprintf(stream,
            "<g transform=\"scale(%g)\" stroke=\"" INK "\" stroke-width=\"%.3g\" "
            "stroke-linejoin=\"round\">\n",
            1.0 / PATH_UNITS, edge_width * PATH_UNITS);
    for (Count i = 0; i < scene->count;) {
        const Polygon *first = &scene->polygons[i];
        const Count end = count_min(i + (scene->overlapping ? 1 : MOST_IN_A_PATH), scene->count);
        fprintf(stream, "<path fill=\"#%06x\" d=\"", scale_rgb(first->colour, first->shade));
        for (; i < end && scene->polygons[i].colour == first->colour; i++) {
            const Polygon *polygon = &scene->polygons[i];
            if (scene->bulges) {
                put_curved_outline(polygon, &scene->bulges[polygon->serial], stream);
            } else {
                put_outline(polygon, stream);
            }
        }
        fputs("\"/>\n", stream);
    }
    fputs("</g>\n", stream);
}

enum { IMAGE_DENSITY = 2 }; /* The image's pixels to one of the page's. */

/* The distance from a point to the nearest side; negative outside. */
static double depth_inside(const Polygon *polygon, const double *inverse_length, double x,
                           double y) {
    double least = INFINITY;
    for (int side = 0; side < polygon->corners; side++) {
        const float *from = polygon->at[side];
        const float *to = polygon->at[(side + 1) % polygon->corners];
        const double cross =
            ((double)to[0] - from[0]) * (y - from[1]) - ((double)to[1] - from[1]) * (x - from[0]);
        least = real_min(least, cross * inverse_length[side]);
    }
    return least;
}

/* A polygon that is only a few pixels wide has the ink of its edges spread thinly over it, so that
 * the mesh shows darker where it is finer. */
static void paint_pixels(const Polygon *polygon, double edge_width, Image *image) {
    const double pixel = 1.0 / IMAGE_DENSITY;
    const double area = area_of(polygon);
    double low[2] = {INFINITY, INFINITY};
    double high[2] = {0, 0};
    double inverse_length[4] = {0};
    for (int i = 0; i < polygon->corners; i++) {
        inverse_length[i] = copysign(1 / side_length(polygon, i), area);
        for (int k = 0; k < 2; k++) {
            low[k] = real_min(low[k], polygon->at[i][k] / pixel - 0.5);
            high[k] = real_max(high[k], polygon->at[i][k] / pixel - 0.5);
        }
    }
    const double inradius = 2 * fabs(area) / perimeter_of(polygon);
    const Count last_row = count_min((Count)high[1], image->height - 1);
    const Count last_column = count_min((Count)high[0], image->width - 1);
    for (Count row = count_max((Count)ceil(low[1]), 0); row <= last_row && area != 0; row++) {
        for (Count column = count_max((Count)ceil(low[0]), 0); column <= last_column; column++) {
            const double depth =
                depth_inside(polygon, inverse_length, ((double)column + 0.5) * pixel,
                             ((double)row + 0.5) * pixel);
            if (depth >= 0) {
                const double ink = inradius < 1.5 * pixel
                                       ? 0.5 * edge_width / inradius
                                       : edge_width / pixel * real_max(1 - depth / pixel, 0);
                const double shade = SHADES - (SHADES - polygon->shade) * exp(-ink);
                image->pixels[row * image->width + column] =
                    (uint8_t)(1 + polygon->colour * SHADES + count_min(lround(shade), SHADES - 1));
            }
        }
    }
}

static void paint_image(const View *view, const Scene *scene, double edge_width, FILE *stream) {
    _Static_assert(COLOUR_COUNT * SHADES < PNG_COLOURS, "the palette holds every shade");
    Image image = {.width = (Count)view->width * IMAGE_DENSITY,
                   .height = (Count)view->height * IMAGE_DENSITY,
                   .palette = {0xffffff}};
    image.pixels = NEW(uint8_t, image.width * image.height);
    for (int i = 0; i < COLOUR_COUNT * SHADES; i++) {
        image.palette[1 + i] = scale_rgb(i / SHADES, i % SHADES);
    }
    for (Count i = 0; i < scene->count; i++) {
        paint_pixels(&scene->polygons[i], edge_width, &image);
    }
    fprintf(stream, "<image width=\"%g\" height=\"%g\" xlink:href=\"", view->width, view->height);
    png_write_url(&image, stream);
    fputs("\"/>\n", stream);
    free(image.pixels);
}

void paint_scene(const View *view, const Scene *scene, double edge_width, FILE *stream) {
    if (scene->count > PAINT_MAX_PATHS) {
        paint_image(view, scene, edge_width, stream);
    } else {
        paint_paths(scene, edge_width, stream);
    }
}
