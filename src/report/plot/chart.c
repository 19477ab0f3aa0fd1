#include "report/plot/chart.h"

#include "report/plot/scale.h"

#include <stdarg.h>

enum { TOP = 46, BASE = CHART_HEIGHT - 20, BINS = 32 };

void chart_label(FILE *stream, double x, double y, const char *anchor, const char *format, ...) {
    fprintf(stream,
            "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\" font-size=\"12\" fill=\"" FAINT_INK
            "\">",
            x, y, anchor);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stream, format, arguments);
    va_end(arguments);
    fputs("</text>\n", stream);
}

static void put_axis(double width, FILE *stream) {
    fprintf(stream, "<path d=\"M0 %dv-4h%.1fv4\" fill=\"none\" stroke=\"" FAINT_INK "\"/>\n",
            BASE + 4, width);
}

/* Heights go as the square root of the count, so that a few bad cells show. */
static void put_bars(const Count *counts, Count most, double width, const char *colour,
                     FILE *stream) {
    fprintf(stream, "<path fill=\"%s\" fill-opacity=\"0.75\" d=\"M0 %d", colour, BASE);
    for (int bin = 0; bin < BINS; bin++) {
        fprintf(stream, "V%.1fH%.1f",
                BASE - (BASE - TOP) * sqrt((double)counts[bin] / (double)most),
                width * (bin + 1) / BINS);
    }
    fprintf(stream, "V%dz\"/>\n", BASE);
}

void chart_histogram(const Histogram *histogram, double width, FILE *stream) {
    const int states = histogram->state_count;
    double high = 1;
    for (int state = 0; state < states; state++) {
        high = scale_top(histogram->values[state], histogram->cell_count[state], high, 1e-3);
    }
    const double low = histogram->two_sided ? 1 / high : 1;
    Count counts[2][BINS] = {{0}};
    Count most = 1;
    for (int state = 0; state < states; state++) {
        for (Count cell = 0; cell < histogram->cell_count[state]; cell++) {
            const int bin = scale_bin(histogram->values[state][cell], low, high, BINS);
            most = count_max(most, ++counts[state][bin]);
        }
    }

    fprintf(stream,
            "<text y=\"14\" font-size=\"14\"><tspan font-weight=\"600\">Q_%s</tspan>"
            "<tspan dx=\"8\" font-size=\"12\" fill=\"" FAINT_INK "\">%s</tspan></text>\n",
            histogram->subscript, histogram->meaning);
    if (states == 2) {
        chart_label(stream, 0, 33, "start", "rms %.4g &#8594; %.4g", histogram->rms[0],
                    histogram->rms[1]);
        put_bars(counts[0], most, width, BEFORE_COLOUR, stream);
    } else {
        chart_label(stream, 0, 33, "start", "rms %.4g", histogram->rms[0]);
    }
    put_bars(counts[states - 1], most, width, AFTER_COLOUR, stream);
    put_axis(width, stream);
    chart_label(stream, 0, CHART_HEIGHT - 3, "start", "%.2g", low);
    chart_label(stream, width / 2, CHART_HEIGHT - 3, "middle", "%.3g", sqrt(low * high));
    chart_label(stream, width, CHART_HEIGHT - 3, "end", "%g", high);
}

void chart_energy(const FlowResult *result, double width, FILE *stream) {
    enum { MOST_POINTS = 400, MOST_DOTS = 40 };
    const FlowStep *history = result->history;
    const Count steps = result->history_count - 1;
    double low = INFINITY;
    double high = -INFINITY;
    for (Count i = 0; i <= steps; i++) {
        low = real_min(history[i].energy, low);
        high = real_max(history[i].energy, high);
    }
    fputs("<text y=\"14\" font-size=\"14\" font-weight=\"600\">Energy</text>\n", stream);
    chart_label(stream, 0, 33, "start", "%.5g &#8594; %.5g", history[0].energy,
                history[steps].energy);
    put_axis(width, stream);
    chart_label(stream, 0, CHART_HEIGHT - 3, "start", "0");
    chart_label(stream, width / 2, CHART_HEIGHT - 3, "middle", "step");
    chart_label(stream, width, CHART_HEIGHT - 3, "end", "%td", history[steps].step);

    fputs("<marker id=\"dot\" overflow=\"visible\"><circle r=\"1.4\" fill=\"" AFTER_COLOUR
          "\"/></marker>\n",
          stream);
    fprintf(stream,
            "<polyline fill=\"none\" stroke=\"" AFTER_COLOUR "\" stroke-width=\"1.8\"%s points=\"",
            steps > MOST_DOTS
                ? ""
                : " marker-start=\"url(#dot)\" marker-mid=\"url(#dot)\" marker-end=\"url(#dot)\"");
    const Count points = count_min(steps, MOST_POINTS);
    for (Count point = 0; point <= points; point++) {
        const double share = (double)point / (double)count_max(points, 1);
        const double level = (history[lround(share * (double)steps)].energy - low) / (high - low);
        fprintf(stream, "%.1f,%.1f ", width * share,
                BASE - 8 - (BASE - 12 - TOP) * (isfinite(level) ? level : 0.5));
    }
    fputs("\"/>\n", stream);
}
