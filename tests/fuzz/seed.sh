#!/bin/sh
# seed.sh TARGET FOLDER SEEDS-PROGRAM: fills FOLDER with a fuzzer's first inputs, from the project's
# own files, and FOLDER.dict with the words that its parser knows.
set -eu
target=$1 folder=$2 seeds=$3
mkdir -p "$folder"

samples() {
    cp "$@" "$folder"
    "$seeds" "$folder" "$@"
}

words() {
    cat "$@" | grep -o '"[A-Za-z_][A-Za-z0-9_-]*"' | sort -u >"$folder.dict"
}

jobs=$(find configs -name '*.yaml' | sort)
count=0
case $target in
gmsh)
    samples tests/samples/*.msh
    words src/io/gmsh/*.c
    ;;
medit)
    samples tests/samples/*.mesh
    words src/io/medit/*.c
    ;;
solution)
    samples tests/samples/*.sol tests/samples/data.msh
    words src/io/gmsh/read.c src/io/medit/keywords.c
    ;;
su2)
    samples tests/samples/*.su2
    words src/io/su2/read.c
    ;;
csv)
    samples tests/samples/*.csv
    words src/io/su2/csv_read.c
    ;;
vtu)
    samples tests/samples/*.vtu
    words src/io/vtk/xml_read.c src/io/vtk/types.c
    ;;
vtk)
    samples tests/samples/*.vtk
    words src/io/vtk/legacy_read.c src/io/vtk/types.c
    ;;
stl | obj)
    samples tests/samples/*."$target"
    words "src/io/surface/${target}_read.c"
    ;;
expression)
    for job in $jobs; do
        grep -o '"[^"]*"' "$job" || true
    done | tr -d '"' | split -l 1 -a 4 - "$folder/"
    words src/expr/*.c
    ;;
job)
    for job in $jobs; do
        count=$((count + 1))
        cp "$job" "$folder/$count"
        printf '\fmetric.smoothing=3' | cat "$job" - >"$folder/$count.set"
    done
    words src/job/*.c
    ;;
esac
