#!/bin/sh
# The Makefile example: a change rebuilds exactly what depends on it, and `require` stops the build.
. tests/checks/common.sh

cp -R configs/makefile "$scratch/example"
cd "$scratch/example"
rm -rf build

# Runs Make, and compares the meshes that it wrote with the arguments.
expect_built() {
    quietly make -j 3
    built=$(sed -n 's/.* -o build\/\([^ ]*\).*/\1/p' "$scratch/log" | LC_ALL=C sort | xargs)
    [ "$built" = "$*" ] || fail "Make built '$built', not '$*'"
    find . -type f -exec touch -d '2001-01-01' {} + # So that any change is later.
    pass
}

expect_built bracket.msh bracket.o.msh pin.msh pin.o.msh plate.msh plate.o.msh
expect_built
touch plate.yaml
expect_built plate.o.msh
touch sizes.sol
expect_built bracket.o.msh
touch sizes.mesh
expect_built bracket.o.msh
touch pin.geo
expect_built pin.msh pin.o.msh

cp build/pin.o.msh "$scratch/accepted.msh"
echo 'require: {min_angle: 80}' >pin.yaml
for attempt in first second; do
    ! make >"$scratch/log" 2>&1 || fail "the $attempt make passes a mesh that misses its limit"
    grep -q min_angle "$scratch/log" || fail "the missed limit is not named"
    cmp build/pin.o.msh "$scratch/accepted.msh"
    pass
done
: >pin.yaml
expect_built pin.o.msh

# A field that is no longer used may go.
: >bracket.yaml
rm sizes.sol sizes.mesh
expect_built bracket.o.msh
finish
