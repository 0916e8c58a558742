#!/usr/bin/env bash
# Builds the sampler and its glue for other platforms, and holds each build to this machine's.
set -euo pipefail
work=$(mktemp -d)
export WINEPREFIX=$PREDATION_CACHE/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml='
trap 'rm -rf "$work"' EXIT

Rscript tools/dependencies.R
mkdir "$work/library"
R CMD INSTALL --preclean --clean --no-byte-compile --no-docs --library="$work/library" . \
  >"$work/log" 2>&1 || { cat "$work/log"; exit 1; }

# The glue reads a life cycle with the matrix tools' reader.
sources=(src/{core,formula,matrix,population,sampler}-*.c src/r-{population,sampler,formula}*.c
  src/r-{core,matrix-paths,matrix-sampler}.c tools/platforms/*.c)
include=$(Rscript -e 'cat(R.home("include"))')

build() {
  echo "Building for $1."
  "${@:2}" -O2 -Isrc -isystem "$include" "${sources[@]}" -lm -o "$work/$1.exe"
}
build linux gcc -fopenmp
# R's own flags on Windows. R_DLL_BUILD says that R's variables are in this program, not in R.dll.
build windows x86_64-w64-mingw32-gcc -fopenmp -mfpmath=sse -msse2 -mstackrealign \
  -static -DR_DLL_BUILD
build arm64 aarch64-linux-gnu-gcc -fopenmp
# As on a Mac: clang, and no OpenMP.
build arm64-clang clang --target=aarch64-linux-gnu

wine wineboot --init >"$work/log" 2>&1 || { cat "$work/log"; exit 1; }

gcc="gcc $(gcc -dumpversion)"
mingw="gcc $(x86_64-w64-mingw32-gcc -dumpversion)"
cross="gcc $(aarch64-linux-gnu-gcc -dumpversion)"
clang="clang $(clang -dumpversion)"
qemu="qemu $(qemu-aarch64 --version | awk 'NR == 1 { print $3 }')"
wine=$(wine --version 2>/dev/null | cut -d ' ' -f 1)
arm64="qemu-aarch64 -L /usr/aarch64-linux-gnu"
R_LIBS=$work/library${R_LIBS:+:$R_LIBS} Rscript tools/platforms/cores.R \
  "Linux, $gcc=$work/linux.exe" \
  "Linux without AVX ($qemu), $gcc=qemu-x86_64 -cpu Nehalem $work/linux.exe" \
  "Windows ($wine), $mingw=wine $work/windows.exe" \
  "arm64 ($qemu), $cross=$arm64 $work/arm64.exe" \
  "arm64 ($qemu), $clang, no OpenMP=$arm64 $work/arm64-clang.exe"
