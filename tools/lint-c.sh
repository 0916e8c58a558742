#!/usr/bin/env bash
# Layout, compiler warnings (with and without OpenMP) and static analysis of the C source.
set -euo pipefail
include=$(Rscript -e 'cat(R.home("include"))')
flags=(-std=c11 -isystem "$include" -Wall -Wextra -Wpedantic -Wshadow -Wvla -Wstrict-prototypes
  -Wmissing-prototypes -Werror)

clang-format --dry-run --Werror src/*.c src/*.h inst/benchmarks/*.c
printf '%s\n' src/*.c | xargs -P 2 -I {} gcc "${flags[@]}" -O2 -fopenmp -c {} -o /dev/null
gcc "${flags[@]}" -fsyntax-only src/*.c
clang "${flags[@]}" -fsyntax-only src/*.c
printf '%s\n' src/*.c | xargs -P 2 -I {} clang-tidy --quiet {} -- "${flags[@]}" -fopenmp 2>&1 |
  { grep -v 'warnings\? generated' || true; }
echo "C source: no findings"
