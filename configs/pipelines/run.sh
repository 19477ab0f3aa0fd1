#!/bin/sh
# Solves a PDE with FreeFEM, which calls mmadapt between its steps, and prints a summary as JSON.
#
#     run.sh CASE METHOD [N [END]]
#
# CASE    shock-2d, shock-3d, flame-2d, flame-3d, corner or hump
# METHOD  paper, default, uniform, or a job of your own that takes u from u.sol
# N       The cells along a side.
# END     The final time; for corner, the number of moves.
#
# The files are left in a folder under $PIPELINES, which is build/pipelines unless it is set.
set -eu

here=$(cd "$(dirname "$0")" && pwd)
usage() {
    sed -n '2,11s/^# \{0,1\}//p' "$0" >&2
    exit 2
}
[ $# -ge 2 ] || usage
name=$1 method=$2

dim=2 paper=ltz02 script=burgers hump=0 step=0 map='2*x-1;2*y-1'
case $name in
shock-2d) kind=square n=20 end=1.85 map='x;y' step=0.005 ;;
shock-3d) kind=cube n=17 end=1.5 map='x;y;z' dim=3 step=0.005 ;;
flame-2d) kind=square n=30 end=0.283 script=combustion step=0.1 ;;
flame-3d) kind=cube n=17 end=0.335 script=combustion map="$map;2*z-1" dim=3 step=0.2 ;;
corner) kind='' n=8 end=12 script=corner paper=ltz02-corner ;;
hump) kind=crisscross n=20 end=1.25 paper=kh18 hump=1 step=0.005 ;;
*) usage ;;
esac
n=${3:-$n} end=${4:-$end}
case $method in
paper) job=$here/$paper.yaml ;;
default | uniform) job=$here/default.yaml ;;
*.yaml) job=$method method=$(basename "$method" .yaml) ;;
*) usage ;;
esac
moving=1
[ "$method" != uniform ] || moving=0

# Debian's FreeFEM does not know where its own plugins are.
[ -n "${FF_LOADPATH:-}" ] || export FF_LOADPATH=/usr/lib/freefem++
export FF_INCLUDEPATH="$here"
top=${PIPELINES:-build/pipelines}
folder=$top/$name-$method-$n
mkdir -p "$folder"
cp "$job" "$folder/job.yaml"

# The shock's errors are given against those on the uniform mesh.
if [ "$moving" = 1 ] && [ "${name%-*}" = shock ]; then
    "$0" "$name" uniform "$n" "$end" >/dev/null
    cp "$top/$name-uniform-$n/steps.json" "$folder/uniform.json"
else
    : >"$folder/uniform.json"
fi

cd "$folder"
if [ -n "$kind" ]; then
    mmadapt generate "$kind" -n "$n" --map "$map" --format msh22 -q -o first.msh
else
    gmsh -2 "$here/corner.geo" -setnumber n "$n" -format msh22 -v 0 -o first.msh
fi
cp first.msh mesh.msh
: >reports.json
FreeFem++ -nw -ne -v 0 "$here/$script.edp" "-DDIM=$dim" "-DMOVING=$moving" "-DEND=$end" \
    "-DSTEP=$step" "-DHUMP=$hump" >solver.log 2>&1 || {
    tail -n 5 solver.log >&2
    exit 1
}
jq -n --slurpfile steps steps.json --slurpfile uniform uniform.json \
    --slurpfile reports reports.json -f "$here/summary.jq"
