#!/usr/bin/env bash
# Tries the package where its users run it. Written for Debian on x86-64. Given the name of a part,
# it runs only that: `cores` is the sampler on Windows and arm64, and `newest` is the newest R.
set -euo pipefail
cd "$(dirname "$0")/.."
export PREDATION_CACHE=${PREDATION_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/predation}
mkdir -p "$PREDATION_CACHE"

# Each program that a part needs, and what provides it.
declare -A needs=(
  [cores]='Rscript:r-base-dev clang:clang x86_64-w64-mingw32-gcc:gcc-mingw-w64-x86-64-win32
    wine:wine,wine64 aarch64-linux-gnu-gcc:gcc-aarch64-linux-gnu,libc6-dev-arm64-cross
    qemu-aarch64:qemu-user'
  [newest]='micromamba: pandoc:pandoc pngquant:pngquant qpdf:qpdf tidy:tidy chromium:chromium
    pdflatex:texlive-latex-base,texlive-latex-recommended,texlive-fonts-recommended'
)

[ $# -gt 0 ] || set -- cores newest
ready=true
for part in "$@"; do
  [ -v "needs[$part]" ] || { echo "No part '$part' in: ${!needs[*]}" >&2; exit 2; }
  if [ "$part" = newest ] && [ ! -d "${PREDATION_DATA:-}" ]; then
    echo "'newest' needs PREDATION_DATA to name the folder of field data, since no test may skip." >&2
    ready=false
  fi
  for need in ${needs[$part]}; do
    command -v "${need%:*}" >/dev/null && continue
    packages=${need#*:}
    echo "'$part' needs ${need%:*} on the PATH${packages:+: apt-get install ${packages//,/ }}" >&2
    ready=false
  done
done
$ready || exit 2

status=0
for part in "$@"; do
  bash "tools/platforms/$part.sh" || status=1
done
exit "$status"
