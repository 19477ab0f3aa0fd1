/* The page: a heading, a panel for each state of the mesh, the legend, and a row of charts. */
#include "report/plot.h"

#include "base/text.h"
#include "mesh/soundness.h"
#include "report/plot/chart.h"
#include "report/plot/paint.h"
#include "report/plot/scale.h"

#include <stdlib.h>

enum {
    PAGE_WIDTH = 1200,
    MARGIN = 32,
    GUTTER = 32,
    INNER_WIDTH = PAGE_WIDTH - 2 * MARGIN,
    PANEL_TOP = 92,
    PANEL_HEIGHT = (INNER_WIDTH - GUTTER) / 2, /* At most. */
    LEGEND_HEIGHT = 78,
};

typedef struct {
    const Report *report;
    const Mesh *mesh;
    int state_count;
    const PlotState *states[2];
    const Quality *qualities[2];
    View view;
    double top;            /* The measure that gets the last colour. */
    QualityCells cells[2]; /* [whole cell] */
    uint8_t *colours[2];
    Pool pool;
    FILE *stream;
} Page;

static const Mesh *mesh_of(const Page *page, int state) {
    return page->states[state]->mesh ? page->states[state]->mesh : page->mesh;
}

static double *of_whole_cells(Page *page, const Mesh *mesh, const double *of_samples) {
    double *values = POOL_NEW(&page->pool, double, whole_count(mesh));
    for (Count c = 0; c < whole_count(mesh); c++) {
        values[c] = of_samples[whole_first(mesh, c)];
    }
    return values;
}

static bool is_folded(const Mesh *mesh, const CurvedMesh *curved, const double *x, Count cell) {
    if (curved) {
        return curved_ratio(curved, x, cell, 1) <= 0;
    }
    bool folded = false;
    for (Count s = whole_first(mesh, cell); s < whole_first(mesh, cell + 1); s++) {
        folded = folded || mesh_cell_measure(mesh, x, s) <= 0;
    }
    return folded || !whole_is_valid(mesh, x, cell);
}

/* A cell is as poor as the worse of its size and its shape in the metric. */
static void colour_cells(Page *page) {
    double *worst[2];
    page->top = 5; /* At least, so that a fair mesh does not look alarming. */
    for (int state = 0; state < page->state_count; state++) {
        const Mesh *mesh = mesh_of(page, state);
        const QualityCells *given = &page->states[state]->cells;
        QualityCells *cells = &page->cells[state];
        *cells = (QualityCells){
            of_whole_cells(page, mesh, given->q_eq), of_whole_cells(page, mesh, given->q_ali),
            of_whole_cells(page, mesh, given->q_geo), of_whole_cells(page, mesh, given->q_shape)};
        worst[state] = NEW(double, whole_count(mesh));
        for (Count c = 0; c < whole_count(mesh); c++) {
            worst[state][c] =
                real_max(real_max(cells->q_eq[c], 1 / cells->q_eq[c]), cells->q_ali[c]);
        }
        page->top = scale_top(worst[state], whole_count(mesh), page->top, 0.02);
    }
    for (int state = 0; state < page->state_count; state++) {
        const Mesh *mesh = mesh_of(page, state);
        page->colours[state] = POOL_NEW(&page->pool, uint8_t, whole_count(mesh));
        for (Count c = 0; c < whole_count(mesh); c++) {
            const bool folded = page->qualities[state]->inverted > 0 &&
                                is_folded(mesh, page->view.curved, page->states[state]->x, c);
            page->colours[state][c] =
                (uint8_t)(folded ? COLOUR_FOLDED
                                 : scale_bin(worst[state][c], 1, page->top, COLOUR_STEPS));
        }
        free(worst[state]);
    }
}

static void begin_group(const Page *page, double x, double y) {
    fprintf(page->stream, "<g transform=\"translate(%.1f %.1f)\">\n", x, y);
}

static void put_heading(const Page *page) {
    const Report *report = page->report;
    const char *path = report->job->mesh ? text_source_name(report->job->mesh) : "";
    const char *slash = strrchr(path, '/');
    fprintf(page->stream, "<text x=\"%d\" y=\"42\" font-size=\"20\"><tspan font-weight=\"600\">",
            MARGIN);
    text_put_xml(page->stream, slash ? slash + 1 : path);
    fprintf(page->stream,
            "</tspan><tspan dx=\"14\" font-size=\"14\" fill=\"" FAINT_INK
            "\">%td %s, %td vertices%s"
            "</tspan></text>\n",
            report->result->cells, report_cell_name(report), report->result->vertices,
            page->mesh->dim == 3 ? ", cut open" : "");
}

static void put_panels(const Page *page) {
    static const char *const titles[] = {"Before", "After"};
    double edge_width = 0;
    for (int state = 0; state < page->state_count; state++) {
        const Quality *quality = page->qualities[state];
        begin_group(page, MARGIN + state * (page->view.width + GUTTER), PANEL_TOP);
        fprintf(page->stream, "<text y=\"-12\" font-size=\"16\" font-weight=\"600\">%s</text>\n",
                page->state_count == 2 ? titles[state] : "");
        if (quality->error.known) {
            chart_label(page->stream, page->view.width, -12, "end", "L2 error %.3g",
                        quality->error.l2);
        }
        fprintf(page->stream, "<path d=\"M0 -4h%g\" stroke=\"%s\" stroke-width=\"2\"/>\n",
                page->view.width, state + 1 < page->state_count ? BEFORE_COLOUR : AFTER_COLOUR);
        View view = page->view;
        view.mesh = mesh_of(page, state);
        const Scene scene = scene_create(&view, page->states[state]->x, page->colours[state]);
        edge_width = state == 0 ? paint_edge_width(&scene) : edge_width;
        paint_scene(&page->view, &scene, edge_width, page->stream);
        free(scene.polygons);
        free(scene.bulges);
        fputs("</g>\n", page->stream);
    }
}

static void put_swatch(const Page *page, double x, double width, int colour) {
    fprintf(page->stream,
            "<rect x=\"%.1f\" y=\"14\" width=\"%.1f\" height=\"12\" fill=\"#%06x\" "
            "shape-rendering=\"crispEdges\"/>\n",
            x, width, scale_rgb(colour, 0));
}

static void put_legend(const Page *page) {
    enum { STEP = 26, WIDTH = STEP * COLOUR_STEPS, LEFT = (INNER_WIDTH - WIDTH) / 2, TICKS = 4 };
    for (int colour = 0; colour < COLOUR_STEPS; colour++) {
        put_swatch(page, LEFT + colour * STEP, STEP, colour);
    }
    for (int tick = 0; tick <= TICKS; tick++) {
        const double share = (double)tick / TICKS;
        chart_label(page->stream, LEFT + WIDTH * share, 42, "middle", "%.3g%s",
                    pow(page->top, share), tick == TICKS ? "+" : "");
    }
    chart_label(page->stream, LEFT - 12, 24, "end",
                "Quality: the worst of Q_eq, 1/Q_eq and Q_ali; 1 is perfect");
    if (page->qualities[0]->inverted > 0 && page->mesh->dim == page->mesh->space) {
        put_swatch(page, LEFT + WIDTH + STEP, STEP, COLOUR_FOLDED);
        chart_label(page->stream, LEFT + WIDTH + 2.3 * STEP, 24, "start", "folded");
    }
}

/* A round length in the file's units. Under perspective no one scale holds. */
static void put_ruler(const Page *page, const Frame *frame) {
    enum { LONGEST = 160 };
    const double pixels_in_unit = page->view.zoom / frame->scale;
    const double decade = pow(10, floor(log10(LONGEST / pixels_in_unit)));
    const double room = LONGEST / pixels_in_unit / decade;
    const double length = decade * (room >= 5 ? 5 : room >= 2 ? 2 : 1);
    const double pixels = length * pixels_in_unit;
    fprintf(page->stream, "<path d=\"M%d 18v6h%.1fv-6\" fill=\"none\" stroke=\"" FAINT_INK "\"/>\n",
            INNER_WIDTH - 8, -pixels);
    chart_label(page->stream, INNER_WIDTH - 8 - pixels / 2, 42, "middle", "%g", length);
}

static void put_charts(const Page *page, double y) {
    Histogram histograms[] = {{"eq", "size in the metric", .two_sided = true},
                              {"ali", "shape in the metric", .two_sided = false},
                              {"geo", "distortion", .two_sided = false},
                              {"shape", "against regular", .two_sided = false}};
    for (int state = 0; state < page->state_count; state++) {
        const QualityCells *cells = &page->cells[state];
        const Quality *quality = page->qualities[state];
        const double *const values[] = {cells->q_eq, cells->q_ali, cells->q_geo, cells->q_shape};
        const double rms[] = {quality->q_eq.rms, quality->q_ali.rms, quality->q_geo.rms,
                              quality->q_shape.rms};
        for (Count i = 0; i < COUNT_OF(histograms); i++) {
            histograms[i].values[state] = values[i];
            histograms[i].rms[state] = rms[i];
            histograms[i].state_count = page->state_count;
            histograms[i].cell_count[state] = whole_count(mesh_of(page, state));
        }
    }
    const Count count = COUNT_OF(histograms) + (page->report->result->solver.history != NULL);
    const double pitch = (double)(INNER_WIDTH + GUTTER) / (double)count;
    for (Count i = 0; i < count; i++) {
        begin_group(page, MARGIN + (double)i * pitch, y);
        if (i < COUNT_OF(histograms)) {
            chart_histogram(&histograms[i], pitch - GUTTER, page->stream);
        } else {
            chart_energy(&page->report->result->solver, pitch - GUTTER, page->stream);
        }
        fputs("</g>\n", page->stream);
    }
}

void plot_write(const Report *report, const PlotInput *input, FILE *stream) {
    Page page = {.report = report,
                 .mesh = input->mesh,
                 .state_count = report->result->adapted ? 2 : 1,
                 .states = {&input->before, &input->after},
                 .qualities = {&report->result->before, &report->result->after},
                 .stream = stream};
    const double *const positions[] = {input->before.x, input->after.x};
    page.view = view_fit(input->mesh, input->curved, positions, page.state_count,
                         report->result->adapted ? PANEL_HEIGHT : INNER_WIDTH,
                         report->result->adapted ? PANEL_HEIGHT : 1.3 * PANEL_HEIGHT);
    colour_cells(&page);

    const double legend_top = PANEL_TOP + page.view.height;
    const double height = legend_top + LEGEND_HEIGHT + CHART_HEIGHT + MARGIN;
    fprintf(
        stream,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" "
        "width=\"%d\" height=\"%g\" viewBox=\"0 0 %d %g\" fill=\"" INK "\" "
        "font-family=\"Helvetica Neue, Helvetica, Arial, sans-serif\">\n"
        "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
        PAGE_WIDTH, height, PAGE_WIDTH, height);
    put_heading(&page);
    put_panels(&page);
    begin_group(&page, MARGIN, legend_top);
    put_legend(&page);
    if (input->mesh->space < 3) {
        put_ruler(&page, input->frame);
    }
    fputs("</g>\n", stream);
    put_charts(&page, legend_top + LEGEND_HEIGHT);
    fputs("</svg>\n", stream);
    pool_free(&page.pool);
}
