#!/usr/bin/env bash
# Fails if man/ or NAMESPACE is not what roxygen2 makes from R/.
set -euo pipefail
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cp -R DESCRIPTION NAMESPACE R data inst src man "$copy"
rm "$copy"/man/*.Rd
Rscript -e 'roxygen2::roxygenise(commandArgs(TRUE))' "$copy" >"$copy/log" 2>&1 ||
  { cat "$copy/log"; exit 1; }
if ! diff -r man "$copy/man" || ! diff NAMESPACE "$copy/NAMESPACE"; then
  echo "man/ or NAMESPACE is stale: run 'make docs'." >&2
  exit 1
fi
echo "man/ and NAMESPACE are current"
