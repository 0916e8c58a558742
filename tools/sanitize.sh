#!/usr/bin/env bash
# Runs the tests with the C code under gcc's address and undefined-behaviour sanitizers, and each
# registered routine under gctorture. The first finding ends the run. Needs Linux.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/predation" "$work/library"
cp -r DESCRIPTION NAMESPACE R data inst src tests "$work/predation"
cat >"$work/Makevars" <<'FLAGS'
CC = gcc -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
CFLAGS = -g -O1 -fno-omit-frame-pointer
FLAGS
R_MAKEVARS_USER="$work/Makevars" R CMD INSTALL --preclean --no-test-load --no-byte-compile \
  --library="$work/library" "$work/predation"

# R itself is not instrumented, so the runtime must be preloaded. R does not free its heap on exit.
cd "$work/predation"
LD_PRELOAD=$(gcc -print-file-name=libasan.so) ASAN_OPTIONS=detect_leaks=0 \
  UBSAN_OPTIONS=print_stacktrace=1 R_LIBS="$work/library${R_LIBS:+:$R_LIBS}" \
  NOT_CRAN=false PREDATION_TORTURE=true Rscript -e 'testthat::test_dir(
    "tests/testthat", package = "predation", load_package = "installed", reporter = "check")'
