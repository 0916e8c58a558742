#!/usr/bin/env bash
# Runs every test, and R CMD check, on conda-forge's newest R with CRAN's current packages.
# To move on to a later R, delete the folder that `prefix` names.
set -euo pipefail
prefix=$PREDATION_CACHE/newest-r
if [ ! -x "$prefix/bin/Rscript" ]; then
  # The last three are for building the peers: httpuv, lme4 and chromote.
  micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge \
    'r-base>=4.6' zlib nlopt pkg-config
fi
export PATH=$prefix/bin:$PATH
source tools/current-library.sh
export R_LIBS=$PREDATION_LIBRARY
Rscript tools/dependencies.R Suggests

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
touch "$work"/{tests,check}
status=0
# A job in the background ignores interrupts. R 4.6 inherits that, and a test needs them.
PREDATION_STRICT=true env --default-signal=INT make test | tee "$work/tests" || status=1
# That flag is conda-forge's, not the package's.
_R_CHECK_COMPILATION_FLAGS_KNOWN_=-march=nocona bash tools/check.sh 2>&1 | tee "$work/check" || status=1

tests=$(grep '^[0-9]* passed, ' "$work/tests" || echo 'the tests did not finish')
check=$(sed -n 's/^Status: //p' "$work/check")
if grep -q '^Skipping checking math' "$work/check"; then check+=' (one is for want of V8)'; fi
versions=$(Rscript -e 'cat(sep = "", "R ", format(getRversion()), " on ", R.version$platform,
  ", with ggplot2 ", format(packageVersion("ggplot2")),
  " and testthat ", format(packageVersion("testthat")))')
echo "$versions: $tests. R CMD check --as-cran: ${check:-did not finish}."
exit "$status"
