#!/usr/bin/env bash
# Runs `make test` as a new user would: with R's own packages, and the rest as CRAN has them today.
set -euo pipefail
source tools/current-library.sh
export PREDATION_STRICT=false

# A copy, since another lane may be building in the checkout.
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cp -R CONTRIBUTING.md DESCRIPTION Makefile NAMESPACE R data inst man src tests tools "$copy"
make -C "$copy" test | sed 's/^[0-9]* passed, /With current CRAN packages, &/'
