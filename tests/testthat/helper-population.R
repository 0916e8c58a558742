caribou_cycle <- stage_model(
  calf ~ recruitment * survival * (calf + adult),
  adult ~ survival * (calf + adult)
)
caribou_prior <- data.frame(
  name = c("survival", "recruitment"), mean = c(0.85, 0.15), sd = 0.1,
  distribution = c("beta", "lognormal")
)

# The example fit, with any of its arguments replaced.
herd_fit <- function(data = simulated_herd, ...) {
  arguments <- list(
    model = caribou_cycle, prior = caribou_prior, data = data, seed = 1,
    effects = list(survival ~ wolf_control + (1 | year), recruitment ~ wolf_control + (1 | year)),
    where = list(total ~ adult / 0.65 + 2 * calf),
    observed = list(
      deaths ~ collar_deaths(survival, days = collar_days),
      calves ~ binomial(2 * recruitment, size = females),
      estimate ~ lognormal(total, se = se)
    )
  )
  do.call("fit_population", replace(arguments, ...names(), list(...)))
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
