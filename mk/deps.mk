# `make deps` installs what the build and `make test` need; `make deps-all`, what every target does.

PACKAGES := make gcc libc6-dev libyaml-dev libexpat1-dev zlib1g-dev check pkg-config python3
ALL_PACKAGES := $(PACKAGES) git clang-format clang-tidy libomp-dev shellcheck mandoc libxml2-utils \
	jq gmsh freefem++ libfreefem++ python3-numpy python3-scipy python3-meshio python3-gmsh \
	python3-vtk9 flake8 mypy g++ gfortran

.PHONY: deps deps-all
deps:
	@sh mk/deps.sh $(PACKAGES)

deps-all:
	@sh mk/deps.sh $(ALL_PACKAGES)

# Under `make -j deps test` too, nothing is compiled before the packages are there.
$(OBJECTS) $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/*/*.c)): | $(filter deps deps-all,$(MAKECMDGOALS))
