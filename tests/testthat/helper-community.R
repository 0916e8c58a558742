communities <- new.env()
source(system.file("validation", "community-models.R", package = "predation"), communities)

lone <- function(name, rate = paste0(name, "_growth")) {
  stage_model(rlang::new_formula(as.name(name), call("*", as.name(rate), as.name(name)), baseenv()))
}

# A fit in which every rate and number is as stated, so that results can be worked by hand. `rates`
# are fixed, and `numbers` hold in each of three years.
known_community <- function(model, rates, numbers, columns = list(), ...) {
  data <- data.frame(c(list(year = 1:3, noise = c(-1, 0, 1)), columns))
  prior <- list(data.frame(name = names(rates), mean = rates, sd = 0), level ~ normal(0, 1))
  fit <- quietly(fit_population(
    model, prior, data, ...,
    observed = noise ~ normal(level, se = 1), initial = numbers, chains = 1, draws = 20, seed = 1
  ))
  for (stage in names(numbers)) fit$units[[1]]$latent[[stage]][] <- numbers[[stage]]
  fit$units[[1]]$faults <- character()
  fit
}

first_year <- function(fit, what = "years") {
  table <- tidy(fit, what)
  table <- table[table$year == 1, ]
  setNames(table$estimate, table$term)
}

two_stages <- stage_model(calf ~ births * adult, adult ~ juvenile * calf + survival * adult)
two_stage_rates <- c(births = 0.3, juvenile = 0.8, survival = 0.9)

staged_fit <- local({
  fit <- NULL
  function() fit <<- fit %||% communities$fit_staged(simulated_island)
})

small_community <- function() {
  community_model(
    moose = lone("moose"), caribou = lone("caribou"), coyotes = lone("coyotes"),
    kills = eats("wolves", c("moose", "caribou"), per = "year"),
    scraps = eats("coyotes", c("moose", "caribou"), per = "year")
  )
}

# A few draws of two herds of that.
small_community_fit <- function() {
  data <- data.frame(
    herd = rep(c("north", "south"), each = 4), year = 1:4, wolves = c(9, 12, 4, 6),
    count = c(500, 520, 480, 510) * rep(1:2, each = 4)
  )
  rates <- c(moose_growth = 1.2, caribou_growth = 1.3, coyotes_growth = 1)
  quietly(fit_population(
    small_community(),
    data.frame(name = names(rates), mean = rates, sd = 0.05, distribution = "lognormal"),
    data, coyotes_growth ~ wolves,
    observed = count ~ lognormal(moose, cv = 0.1), by = "herd",
    initial = c(moose = 700, caribou = 300, coyotes = 20), chains = 1, draws = 20, seed = 1
  ))
}
