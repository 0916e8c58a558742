#!/usr/bin/env bash
# Layout, compiler warnings (with and without OpenMP) and static analysis of the C source.
set -euo pipefail
include=$(Rscript -e 'cat(R.home("include"))')
flags=(-std=c11 -isystem "$include" -Wall -Wextra -Wpedantic -Wshadow -Wvla -Wstrict-prototypes
  -Wmissing-prototypes -Werror)

clang-format --dry-run --Werror src/*.c src/*.h inst/benchmarks/*.c tools/platforms/*.[ch]
printf '%s\n' src/*.c | xargs -P 2 -I {} gcc "${flags[@]}" -O2 -fopenmp -c {} -o /dev/null
gcc "${flags[@]}" -fsyntax-only src/*.c
clang "${flags[@]}" -fsyntax-only src/*.c
for compiler in gcc clang; do
  "$compiler" "${flags[@]}" -Isrc -fsyntax-only tools/platforms/*.c
done

# Windows' compiler, with this machine's R headers.
printf '%s\n' src/*.c | xargs -P 2 -I {} x86_64-w64-mingw32-gcc "${flags[@]}" -O1 -fopenmp -c {} -o /dev/null

# On a processor that has fused multiply-add, neither compiler may use it.
if [ "$(uname -m)" = x86_64 ]; then
  for compiler in gcc clang; do
    assembly=$("$compiler" -isystem "$include" -O2 -mfma -S src/matrix-newton.c -o -)
    if grep 'vfn\?m\(add\|sub\)' <<<"$assembly"; then
      echo "$compiler fused a multiply and an add." >&2
      exit 1
    fi
  done
fi

printf '%s\n' src/*.c | xargs -P 2 -I {} clang-tidy --quiet {} -- "${flags[@]}" -fopenmp 2>&1 |
  { grep -v 'warnings\? generated' || true; }
echo "C source: no findings"
