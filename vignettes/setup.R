knitr::opts_chunk$set(
  collapse = TRUE, comment = "#>", fig.width = 6.5, fig.height = 3.4, dpi = 72, fig.retina = 1
)
options(knitr.kable.NA = "", cli.progress_show_after = Inf)
