#include "report/plot/scale.h"

#include <math.h>

double scale_top(const double *values, Count count, double least, double beyond) {
    static const double tops[] = {1.1, 1.2, 1.5, 2, 3, 5, 10, 20, 50, 100, 1e3, 1e4, 1e6};
    const Count last = COUNT_OF(tops) - 1;
    Count above[COUNT_OF(tops)] = {0};
    for (Count i = 0; i < count; i++) {
        const double size = real_max(values[i], 1 / values[i]);
        for (Count k = 0; k < last && !(size <= tops[k]); k++) {
            above[k]++;
        }
    }
    Count k = 0;
    while (k < last && (tops[k] < least || (double)above[k] > beyond * (double)count)) {
        k++;
    }
    return tops[k];
}

int scale_bin(double value, double low, double high, int bins) {
    const double place = bins * log(value / low) / log(high / low);
    return (int)real_max(real_min(place, bins - 1), 0);
}

static uint32_t mix(uint32_t from, uint32_t to, double share) {
    uint32_t mixed = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        const double level = (from >> shift & 0xff) * (1 - share) + (to >> shift & 0xff) * share;
        mixed |= (uint32_t)lround(level) << shift;
    }
    return mixed;
}

/* The ramp darkens steadily, so that it reads in grey and to the colour-blind too. */
uint32_t scale_rgb(int colour, int shade) {
    static const uint32_t ramp[] = {0xe4f4f7, 0xbfe6d5, 0xf2dc7e, 0xf5a04c, 0xdd5140, 0x941c45};
    static const uint32_t folded = 0xff00ff;
    static const uint32_t edge = 0x22303c;
    const double place = (double)colour * (COUNT_OF(ramp) - 1) / (COLOUR_STEPS - 1);
    const Count below = count_min((Count)place, COUNT_OF(ramp) - 2);
    const uint32_t pure =
        colour == COLOUR_FOLDED ? folded : mix(ramp[below], ramp[below + 1], place - (double)below);
    return mix(pure, edge, (double)shade / SHADES);
}
