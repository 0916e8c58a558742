#!/usr/bin/env bash
# R CMD check --as-cran, where any note fails. Any arguments go to the check.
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

# An example may take 5 seconds of CPU. R would hold the clock to that too, which other jobs slow.
export _R_CHECK_EXAMPLE_TIMING_THRESHOLD_=60

R_COMPILE_PKGS=0 R CMD build "$source"
NOT_CRAN=false R CMD check --as-cran "$@" predation_*.tar.gz

# R 4.6 looks for the JavaScript engine whatever is set above. Only that note is let pass.
Rscript -e 'found <- tools::check_packages_in_dir_details(logs = "predation.Rcheck/00check.log")
  found <- found[found$Status %in% c("NOTE", "WARNING", "ERROR", "FAILURE"), ]
  no_engine <- grepl("^Skipping checking math rendering: package .V8. unavailable$", found$Output)
  quit(status = sum(!no_engine))'
awk 'NR > 1 && $2 + $3 > 5 { print "This example is too slow: " $0; slow = 1 } END { exit slow }' \
  predation.Rcheck/predation-Ex.timings
