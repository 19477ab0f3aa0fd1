/* A PNG image inside an SVG file. */
#pragma once

#include "base/types.h"

#include <stdio.h>

enum { PNG_COLOURS = 256 };

typedef struct {
    Count width, height;
    uint8_t *pixels;               /* [row][column], places in the palette; 0 is transparent. */
    uint32_t palette[PNG_COLOURS]; /* 0xRRGGBB */
} Image;

/* As a data URL. It is not compressed: a pixel takes 4/3 of a byte. */
void png_write_url(const Image *image, FILE *stream);
