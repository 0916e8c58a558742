caribou <- source(system.file("examples", "arguments.R", package = "predation"))$value
caribou_cycle <- caribou$model
caribou_prior <- data.frame(prior_table(caribou$prior))[c("name", "mean", "sd", "distribution")]

# The example fit, with any of its arguments replaced.
herd_fit <- function(data = simulated_herd, ...) {
  do.call("fit_population", replace(caribou, c("data", ...names()), list(data, ...)))
}

short_fit <- function(...) quietly(herd_fit(..., chains = 2, draws = 200))

example_fit <- local({
  fit <- NULL
  function() fit <<- fit %||% herd_fit()
})

# Printed text as one line, so that wrapping does not matter.
printed <- function(x) gsub(" +", " ", paste(utils::capture.output(print(x)), collapse = " "))

term_row <- function(fit, term, ...) {
  table <- quietly(tidy(fit, ...))
  table[table$term == term, ]
}
