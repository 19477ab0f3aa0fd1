# `make bench` measures the figures of docs/performance.md. ONLY="million airfoil" picks tables
# and rows; RELEASE=FILE saves building the last release.

BENCH := $(BUILD)/tests/bench

# The libraries that our Poisson solver is compared with. One that is not installed is left out,
# here and by clang-tidy.
HEADER_cholmod := /usr/include/suitesparse/cholmod.h
HEADER_hypre := /usr/include/hypre/HYPRE.h
LIBS_cholmod := -lcholmod
LIBS_hypre = -lHYPRE $(shell pkg-config --libs mpi)
PEER_INCLUDES = -isystem $(dir $(HEADER_cholmod)) -isystem $(dir $(HEADER_hypre)) \
	$(patsubst -I%,-isystem %,$(shell pkg-config --silence-errors --cflags mpi))
ABSENT_PEERS := $(foreach peer,cholmod hypre,$(if $(wildcard $(HEADER_$(peer))),,$(peer)))
UNTIDIED := $(ABSENT_PEERS:%=tests/bench/solvers/%.c)
POISSONS := $(addprefix $(BENCH)/poisson-,$(filter-out $(ABSENT_PEERS),multigrid cholmod hypre))

.PHONY: bench
bench: $(BUILD)/mmadapt $(POISSONS) $(BENCH)/loops
	@python3 -B tests/bench/bench.py --build $(BUILD) $(RELEASE:%=--release %) $(ONLY)

$(BENCH)/solvers/%.o: CPPFLAGS += $(PEER_INCLUDES)
$(BENCH)/machine.o: override CFLAGS += -march=native -ffp-contract=fast

BENCH_COMMON := $(BENCH)/problem.o $(BUILD)/tests/support/meshes.o $(LIBRARY)

$(POISSONS): $(BENCH)/poisson-%: $(BENCH)/poisson.o $(BENCH)/solvers/%.o $(BENCH_COMMON)
	$(LINK) -o $@ $^ $(LIBS) $(LIBS_$*)

$(BENCH)/loops: $(BENCH)/loops.o $(BENCH)/machine.o $(BENCH_COMMON)
	$(LINK) -o $@ $^ $(LIBS)

-include $(wildcard $(BENCH)/solvers/*.d)
