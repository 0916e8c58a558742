#!/usr/bin/env bash
# Installs the package in each way that a user might, and runs the main job outside the checkout.
set -euo pipefail
source=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir archive git serial repository

# `make test` shows that the R code compiles, which is most of the time that an install takes.
export R_COMPILE_PKGS=0

R CMD build --no-build-vignettes "$source"
Rscript -e 'install.packages(Sys.glob("predation_*.tar.gz"), "archive", NULL, type = "source")'

# A repository of the files as they stand, so that uncommitted changes are tried too.
tar -xzf predation_*.tar.gz -C repository --strip-components=1
git -C repository init -q
git -C repository add .
git -C repository -c user.name=ci -c user.email=ci@example.org commit -qm "The package"
Rscript -e 'remotes::install_git(commandArgs(TRUE), lib = "git", git = "external",
  dependencies = FALSE, force = TRUE)' "file://$work/repository"

# As on macOS: clang, without OpenMP.
printf 'CC = clang\nCFLAGS = -O2\nSHLIB_OPENMP_CFLAGS =\n' >Makevars
R_MAKEVARS_USER="$work/Makevars" R CMD INSTALL --library=serial predation_*.tar.gz
symbols=$(nm -D serial/predation/libs/predation.so)
if grep -E 'GOMP_|__kmpc_|omp_get' <<<"$symbols"; then
  echo "The build without OpenMP still calls it." >&2
  exit 1
fi

for library in archive git serial; do
  Rscript -e '.libPaths(c(commandArgs(TRUE)[1], .libPaths()))
    library(predation, lib.loc = commandArgs(TRUE)[1])
    source(commandArgs(TRUE)[2], print.eval = TRUE)' "$library" "$source/tools/demo.R" >"$library.txt"
done
test -s archive.txt
diff archive.txt git.txt
diff archive.txt serial.txt

# The README's three lines, in an empty folder.
for library in archive git; do
  mkdir "desk-$library"
  (cd "desk-$library" && Rscript -e '.libPaths(c(commandArgs(TRUE), .libPaths()))
    stopifnot(dirname(find.package("predation")) == normalizePath(commandArgs(TRUE)))
    predation::herd_template("herd.xlsx", "females", example = TRUE)
    fit <- predation::fit_herd("herd.xlsx", seed = 1)
    predation::write_report(fit, "briefing.docx")' "$work/$library")
  pandoc "desk-$library/briefing.docx" --to plain --wrap none >"briefing-$library.txt"
  grep -q 'there were about' "briefing-$library.txt"
done
diff briefing-archive.txt briefing-git.txt
echo "The three installs give the same answer, and two take a workbook to the same briefing."
