knitr::opts_chunk$set(
  collapse = TRUE, comment = "#>", fig.width = 6.5, fig.height = 3.4, dpi = 72, fig.retina = 1
)
# Figures with a palette are under half the size, which keeps the package under CRAN's 5 MB.
if (nzchar(Sys.which("pngquant"))) {
  knitr::knit_hooks$set(pngquant = knitr::hook_pngquant)
  knitr::opts_chunk$set(pngquant = "--skip-if-larger --nofs 48")
}
options(knitr.kable.NA = "", cli.progress_show_after = Inf)
