#!/bin/sh
# The library as its hosts see it: its symbols, its header in C++ and Fortran, and its Python module.
. tests/checks/common.sh
cd "$scratch"

grep -o 'mma_[a-z_]*(' "$top/src/api/mmadapt.h" | tr -d '(' | sort -u >declared
nm -D -j --defined-only "$BUILD/libmmadapt.so" | sort | diff declared - || fail "the .so exports others"
nm -g -j --defined-only "$BUILD/libmmadapt.a" | sort | diff declared - || fail "the .a exports others"
sed -n 's/^\.Fo //p' "$top/man/mmadapt.3" | sort | diff declared - || fail "mmadapt(3) lists others"
pass

# Nothing may end the host, print, open a file, change the process, or allocate behind api/heap.c.
nm -D -u -j "$BUILD/libmmadapt.so" | sed 's/@.*//; s/^__\(.*\)_chk$/\1/' >imports
rude='_?exit|abort|__assert_fail|printf|puts|perror|std(in|out|err)|f?open(at)?(64)?|signal|sigaction'
rude="$rude|atexit|mallopt|setlocale|(get|set)env|s?rand|strtok|strn?dup|v?asprintf|aligned_alloc"
! grep -Ex "$rude|posix_memalign|reallocarray|open_memstream" imports || fail "a guest calls these"
# src/api/regions.c can leave a parallel region only if its threads never wait for each other.
! grep GOMP_ imports | grep -Evx 'GOMP_(parallel|(atomic|critical_name)_(start|end))' ||
    fail "a lack of memory cannot be carried past these"
pass

flags="-I$top/src/api -Wall -Wextra -pedantic -Werror"
link="-L$BUILD -Wl,-rpath,$BUILD -lmmadapt"
# shellcheck disable=SC2086
quietly g++ $flags -x c++ "$top/configs/library/front.c" $link -o front
quietly ./front
pass
# shellcheck disable=SC2086
quietly gfortran $flags -std=f2008 "$top/tests/checks/library.f90" $link -o fan
quietly ./fan
pass

PYTHONPATH=$BUILD "${PYTHON:-/usr/bin/python3}" -B "$top/tests/checks/library.py" >python.log 2>&1 ||
    fail "$(tail -n 40 python.log)"
passed=$((passed + $(sed -n 's/^Ran \([0-9]*\) test.*/\1/p' python.log)))
finish
