#!/usr/bin/env bash
# Runs `make test` as a new user would: with R's own packages, and the rest as CRAN has them today.
# The library is kept between runs, in PREDATION_CACHE.
set -euo pipefail
version=$(Rscript -e 'cat(format(getRversion()))')
cache=${PREDATION_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/predation}/R-$version
mkdir -p "$cache/user" "$cache/checkout"
rm -rf "$cache"/*/00LOCK*
export R_ENVIRON=/dev/null R_LIBS_SITE=$cache/user R_LIBS_USER=$cache/user
export PREDATION_LIBRARY=$cache/checkout PREDATION_STRICT=false
unset R_LIBS

# Anything that CRAN has since replaced is removed, so that `make test` fetches it again.
Rscript -e 'for (library in commandArgs(TRUE)) {
  for (package in rownames(old.packages(library))) remove.packages(package, library)
}' "$cache/user" "$cache/checkout"

# A copy, since another lane may be building in the checkout.
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cp -R CONTRIBUTING.md DESCRIPTION Makefile NAMESPACE R data inst man src tests tools "$copy"
make -C "$copy" test | sed 's/^[0-9]* passed, /With current CRAN packages, &/'
