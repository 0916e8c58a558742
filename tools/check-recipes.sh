#!/usr/bin/env bash
# Follows CONTRIBUTING's recipes for a response type and an observation family, on a copy.
set -euo pipefail
recipes=$PWD/tools/recipes
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/predation" "$work/library"
cp -R DESCRIPTION NAMESPACE R data inst src "$work/predation"
(cd "$work/predation" && git apply "$recipes"/*.patch)
R CMD INSTALL --preclean --no-byte-compile --library="$work/library" "$work/predation" \
  >"$work/log" 2>&1 || { cat "$work/log"; exit 1; }
R_LIBS="$work/library${R_LIBS:+:$R_LIBS}" Rscript "$recipes/try.R"
