# To be sourced. Leaves the R on the PATH with its own packages, and a library of the rest as CRAN
# has them today. The library is kept between runs, in PREDATION_CACHE.
version=$(Rscript -e 'cat(format(getRversion()))')
cache=${PREDATION_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/predation}/R-$version
mkdir -p "$cache/user" "$cache/checkout"
rm -rf "$cache"/*/00LOCK*
export R_ENVIRON=/dev/null R_LIBS_SITE=$cache/user R_LIBS_USER=$cache/user
export PREDATION_LIBRARY=$cache/checkout
unset R_LIBS

# Anything that CRAN has since replaced is removed, so that tools/dependencies.R fetches it again.
Rscript -e 'source("tools/dependencies.R"); choose_mirror()' -e 'for (library in commandArgs(TRUE)) {
  for (package in rownames(old.packages(library))) remove.packages(package, library)
}' "$cache/user" "$cache/checkout"
