#include "cli/options.h"

enum {
    ADAPT = 1 << COMMAND_ADAPT,
    QUALITY = 1 << COMMAND_QUALITY,
    CONVERT = 1 << COMMAND_CONVERT,
    GENERATE = 1 << COMMAND_GENERATE,
    WITH_JOB = ADAPT | QUALITY,
    WRITING = ADAPT | CONVERT | GENERATE,
    ALL = WITH_JOB | WRITING
};

const char *const command_names[COMMAND_COUNT] = {"adapt", "quality", "convert", "generate"};

const Option option_table[OPTION_COUNT] = {
    [OPTION_DIVISIONS] = {NULL, "-n", "N", GENERATE, "divisions along a side"},
    [OPTION_MAP] = {"--map", NULL, "'X;Y;Z'", GENERATE,
                    "send each vertex through expressions; weld seams"},
    [OPTION_JITTER] = {"--jitter", NULL, "F", GENERATE,
                       "first shake the vertices by up to F of a cell"},
    [OPTION_SEED] = {"--seed", NULL, "S", GENERATE, "the seed of that shaking (default 1)"},
    [OPTION_OUTPUT] = {"--output", "-o", "FILE", WRITING,
                       "the mesh to write; - is standard output"},
    [OPTION_FORMAT] = {"--format", NULL, "F", WRITING,
                       "msh22, msh41, mesh, meshb, vtu, vtk, su2, stl or obj"},
    [OPTION_BINARY] = {"--binary", NULL, NULL, WRITING, "write the format's binary encoding"},
    [OPTION_TEXT] = {"--text", NULL, NULL, WRITING, "write the format's text encoding"},
    [OPTION_SET] = {"--set", "-s", "KEY=VALUE", WITH_JOB,
                    "override a job key; VALUE is YAML; repeatable"},
    [OPTION_REPORT] = {"--report", NULL, "FILE", WITH_JOB,
                       "the report as JSON; - prints it in place of the text"},
    [OPTION_HISTORY] = {"--history", NULL, "FILE", ADAPT, "CSV with a row for each step"},
    [OPTION_PLOT] = {"--plot", NULL, "FILE", WITH_JOB, "SVG of the mesh, coloured by quality"},
    [OPTION_DEPFILE] = {"--depfile", NULL, "FILE", ALL, "a Make rule naming every file read"},
    [OPTION_PRINT_JOB] = {"--print-job", NULL, NULL, WITH_JOB,
                          "check the job, print it with its defaults, and stop"},
    [OPTION_THREADS] = {"--threads", "-j", "N", ALL,
                        "default: OMP_NUM_THREADS, else the CPUs allowed"},
    [OPTION_QUIET] = {"--quiet", "-q", NULL, ALL, "print nothing but errors"},
    [OPTION_VERBOSE] = {"--verbose", "-v", NULL, ALL, "print each step, and where the time went"},
    [OPTION_HELP] = {"--help", "-h", NULL, ALL, "print this help"},
    [OPTION_VERSION] = {"--version", NULL, NULL, ALL, "print the version"},
};

static const char *const introductions[COMMAND_COUNT] = {
    "Usage: mmadapt [MESH] [JOB.yaml] [options]           adapt\n"
    "       mmadapt quality [MESH] [JOB.yaml] [options]   report on a mesh\n"
    "       mmadapt convert MESH -o OUT                   change the format\n"
    "       mmadapt generate KIND -n N -o OUT             make a structured mesh\n"
    "\n"
    "Adapts a Gmsh, Medit, VTK, SU2, STL or OBJ mesh by moving its vertices. Cells,\n"
    "numbering and tags stay as they are. With no job it smooths the mesh. MESH\n"
    "overrides the job's mesh, and - is standard input. The default output is\n"
    "NAME.o.EXT beside it.\n",

    "Usage: mmadapt quality [MESH] [JOB.yaml] [options]\n"
    "\n"
    "Measures a mesh against the job's metric and reference, and writes no mesh.\n"
    "Exits with 4 when it misses a limit under the job's `require`.\n",

    "Usage: mmadapt convert MESH -o OUT [options]\n"
    "\n"
    "Changes the format of a mesh and moves nothing. Warns of whatever the new\n"
    "format cannot hold. MESH may be - for standard input.\n",

    "Usage: mmadapt generate KIND -n N -o OUT [options]\n"
    "\n"
    "Makes a structured mesh with its sides as named groups. KIND is one of:\n"
    "  interval     N segments on [0, 1]\n"
    "  square       2 N^2 triangles on the unit square\n"
    "  crisscross   4 N^2 triangles on the unit square\n"
    "  quads        N^2 quadrilaterals on the unit square\n"
    "  cube         6 N^3 tetrahedra in the unit cube\n"
    "  hexes        N^3 hexahedra in the unit cube\n"
    "  icosphere    20 N^2 triangles on the unit sphere\n",
};

static const char *const examples[COMMAND_COUNT] = {
    "  mmadapt in.msh -o smooth.msh\n"
    "  mmadapt in.msh job.yaml -o out.msh --report report.json --plot out.svg\n"
    "  mmadapt in.msh -s metric.type=hessian -s 'metric.u=tanh(30*(x - y))'\n"
    "  mmadapt in.msh -s boundary.default=fixed --print-job\n",

    "  mmadapt quality in.msh --plot in.svg\n"
    "  mmadapt quality in.msh job.yaml --report -\n"
    "  mmadapt quality in.msh -q -s require.min_angle=15\n",

    "  mmadapt convert in.msh -o out.meshb\n"
    "  mmadapt convert in.msh -o out.msh --format msh41 --binary\n"
    "  mmadapt convert in.msh -o out.vtu\n",

    "  mmadapt generate crisscross -n 20 -o square.msh\n"
    "  mmadapt generate cube -n 10 --jitter 0.1 --seed 7 -o cube.mesh\n"
    "  mmadapt generate interval -n 80 --map 'cos(2*pi*x);sin(2*pi*x)' -o ring.msh\n",
};

void options_write_help(Command command, FILE *stream) {
    fprintf(stream, "%s\nOptions:\n", introductions[command]);
    for (OptionId id = 0; id < OPTION_COUNT; id++) {
        const Option *option = &option_table[id];
        if (command_takes(command, id)) {
            const char *brief = option->brief ? option->brief : "  ";
            const char *gap = !option->name ? "" : option->brief ? ", " : "  ";
            char form[32];
            snprintf(form, sizeof form, "%s%s%s %s", brief, gap, option->name ? option->name : "",
                     option->value ? option->value : "");
            fprintf(stream, "  %-22s %s\n", form, option->help);
        }
    }
    fprintf(stream, "\nExamples:\n%s\n", examples[command]);
    fputs("Exit codes: 0 done, 1 system failure, 2 wrong command line or job, 3 unusable\n"
          "mesh, field or metric, 4 `require` missed. Only 0 writes a mesh.\n",
          stream);
    fputs(command == COMMAND_ADAPT
              ? "See mmadapt COMMAND --help, mmadapt(1), and mmadapt-job(5) for the job's keys.\n"
              : "See mmadapt(1).\n",
          stream);
}
