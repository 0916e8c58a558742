#!/usr/bin/env bash
# R CMD check --as-cran, where any note fails.
set -euo pipefail
source=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# These would test the machine, not the package: they need the network, a JavaScript engine and a
# font that basic TeX lacks.
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
export _R_CHECK_RD_MATH_RENDERING_=false R_RD4PDF=times,hyper
# A version between releases ends in 9000.
export _R_CHECK_CRAN_INCOMING_SKIP_LARGE_VERSION_=true
# Debian compiles with -g, and the symbols would count as a fifth of the installed size.
export _R_SHLIB_STRIP_=true R_STRIP_SHARED_LIB='strip --strip-debug'

R CMD build "$source"
NOT_CRAN=false R CMD check --as-cran predation_*.tar.gz
grep -q '^Status: OK' predation.Rcheck/00check.log
