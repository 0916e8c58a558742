# Programs written against a release keep working, and give what they gave. tools/save-interface.R
# makes these fixtures, and none is ever changed.
fixtures <- function(pattern) {
  list.files(testthat::test_path("fixtures"), pattern, full.names = TRUE)
}

# A deliberate change, as NEWS.md gives it. It excuses some columns of some pages' examples, in the
# releases before `since`. `lines` are the places of the expressions in the page.
correction <- function(since, pages, columns, lines = NULL) {
  list(since = package_version(since), pages = pages, columns = columns, lines = lines)
}
limits <- c("conf.low", "conf.high")
parameter_columns <- c("level", "name", "symbol", "value", "unit", "provenance", "note")
corrections <- list(
  "Limits for survival and mortality are wider where counts are few" = correction(
    "0.2.0",
    c(
      "bootstrap_mortality", "cause_mortality", "compare_groups", "death_counts", "heisey_fuller",
      "mortality-methods", "vital_rates.predation_cause_mortality"
    ),
    limits
  ),
  "Tests between groups follow those limits" =
    correction("0.2.0", c("bootstrap_mortality", "compare_groups"), "p.value"),
  "The precision of a planned study is that of those limits" =
    correction("0.2.0", "simulate_collars", c("width", "coverage")),
  "A kill rate is never more precise than its Poisson count allows" =
    correction("0.2.0", "kill_rate", c("std.error", "conf.low")),
  "Limits for averaged predictions use t" = correction("0.2.0", "aicc_table", limits, 3),
  "Limits for a response stay in range" = correction("0.2.0", "response-methods", limits, 5),
  "Bootstrap limits for a response use t" = correction("0.2.0", "response-methods", "value", 4),
  "The greatest yield is found beyond the grid" =
    correction("0.2.0", "sustainable_harvest", c("max.harvest", "prey")),
  # test-core-saved.R checks the released rows of such a table, by name.
  "The bioenergetic model's tables have rows for litters and harvest" = correction(
    "0.2.0",
    c(
      "bioenergetic_model", "ipm_vegetation", "mass_distribution", "passoni_2023", "read_parameters"
    ),
    parameter_columns
  ),
  "Survival from cause_hazards() was overstated where deaths were tied" =
    correction("0.3.0", "cause_hazards", c("estimate", "std.error", limits), 7),
  "A counterfactual's change is measured from its first year" = correction(
    "0.3.0", "forecast-population", c("growth", "growth.low", "growth.high", "p.decline"), 7
  )
)

# Where a default has changed, NEWS.md says how to get the old result, so that is what is checked.
old_defaults <- list(`0.1.0` = list(
  passoni_2023 = function(..., parameters = "0.1.0") passoni_2023(..., parameters = parameters),
  bioenergetic_model = function(...) bioenergetic_model(..., scheme = "integrated")
))

# These describe the sampler's run, and not the herd.
diagnostics <- c("rhat", "ess", "ess.tail", "divergent")

# What rests on a fit's draws was saved with its mean and SD over 31 runs of the release.
rests_on_draws <- function(tables) {
  any(vapply(do.call(c, tables), function(column) !is.null(attr(column, "sd")), TRUE))
}

# Six SDs, for a chance on the scale of its square root: near 0 or 1 it counts a few paths, and such
# counts are skewed. There its SD over the runs can even be 0.
chance_error <- function(chance, sd) {
  from_edge <- pmin(chance, 1 - chance)
  skew <- ifelse(from_edge > 0, (3 * sd)^2 / from_edge, 0)
  pmax(6 * sd + skew, 0.005)
}

numbers_agree <- function(now, then, name, drawn, terms) {
  centre <- attr(then, "mean") %||% then
  sd <- attr(then, "sd") %||% 0
  is_chance <- drawn && grepl("^(p\\.|risk$|probability$)", name)
  error <- if (is_chance) chance_error(centre, sd) else 6 * sd
  # The last digits of a search differ between platforms, and a 0 may be rounding error.
  within <- 1e-7 * abs(centre) + 1e-12 + error
  close <- now == centre | (is.finite(centre) & abs(now - centre) <= within)
  if (drawn && name %in% c("estimate", limits) && length(terms) > 0) {
    # A quantile of whole animals can stay put in every saved run, and then step by one.
    whole <- terms %in% c("calf", "adult") & then == round(then)
    close <- close | (whole & abs(now - then) <= 1)
  }
  all(close %in% TRUE | (is.na(now) & is.na(centre)))
}

column_agrees <- function(now, then, name, drawn, terms) {
  if (isTRUE(attr(then, "ragged"))) {
    return(typeof(now) == typeof(then))
  }
  if (length(now) != length(then) || typeof(now) != typeof(then)) {
    return(FALSE)
  }
  if (drawn && name %in% diagnostics) {
    return(TRUE)
  }
  if (is.character(then)) {
    steady <- !(attr(then, "varies") %||% FALSE) %in% TRUE
    return(identical(now[steady], then[steady]))
  }
  numbers_agree(now, then, name, drawn, terms)
}

# A row for each released column that is missing now, or holds something else.
changed_columns <- function(now, then) {
  changes <- data.frame(line = integer(), column = character(), text = character())
  for (line in seq_along(then)) {
    drawn <- length(then[[line]]) > 0 && rests_on_draws(then[[line]])
    for (table in names(then[[line]])) {
      for (name in names(then[[line]][[table]])) {
        new <- now[[line]][[table]][[name]]
        old <- then[[line]][[table]][[name]]
        if (column_agrees(new, old, name, drawn, then[[line]][[table]][["term"]])) next
        text <- sprintf(
          "%s\n  %s$%s was %s\n  and is %s",
          names(then)[line], table, name, toString(old, 200), toString(new, 200)
        )
        # No correction excuses a column that has gone.
        changes[nrow(changes) + 1, ] <- list(line, if (is.null(new)) "" else name, text)
      }
    }
  }
  changes
}

# Releases share most of their examples, and each is run once.
values_now <- local({
  known <- list()
  function(page, masks) {
    masks <- masks[names(masks) %in% all.names(parse(text = page))]
    key <- rlang::hash(c(page, unlist(lapply(masks, deparse))))
    if (is.null(known[[key]])) known[[key]] <<- example_values(page, masks)
    known[[key]]
  }
})

for (path in fixtures("^examples-")) {
  release <- sub("^examples-(.*)\\.txt$", "\\1", basename(path))
  pages <- example_pages(path)
  values <- readRDS(test_path("fixtures", sprintf("values-%s.rds", release)))

  for (page in names(pages)) {
    test_that(paste("the example of", page, "gives what it gave in", release), {
      skip_on_cran()
      now <- values_now(pages[[page]], as.list(old_defaults[[release]]))
      expect_identical(names(now), names(values[[page]]))
      changes <- changed_columns(now, values[[page]])
      for (reason in names(corrections)) {
        made <- corrections[[reason]]
        if (release >= made$since || !page %in% made$pages) next
        excused <- changes$column %in% made$columns & changes$line %in% (made$lines %||% 1:99)
        expect(any(excused), paste("This page does not need the correction:", reason))
        changes <- changes[!excused, ]
      }
      expect(nrow(changes) == 0, paste(changes$text, collapse = "\n"))
    })
  }
}

test_that("a changed or missing column is seen, and Monte Carlo error is not", {
  then <- readRDS(test_path("fixtures", "values-0.2.0.rds"))
  changed <- function(page, line, column, change) {
    now <- then[[page]]
    now[[line]]$table[[column]] <- change(now[[line]]$table[[column]])
    nrow(changed_columns(now, then[[page]]))
  }
  expect_equal(changed("kill_rate", 2, "estimate", identity), 0)
  expect_equal(changed("kill_rate", 2, "estimate", function(x) x * (1 + 1e-6)), 1)
  expect_equal(changed("kill_rate", 2, "estimate", function(x) x * NA), 1)
  expect_equal(changed("kill_rate", 2, "estimate", function(x) NULL), 1)
  expect_equal(changed("kill_rate", 2, "per", toupper), 1)
  expect_equal(changed("fit_population", 3, "estimate", function(x) x + attr(x, "sd")), 0)
  # Survival is 0.81, with a posterior SD of 0.03.
  expect_equal(changed("fit_population", 3, "estimate", function(x) x + c(0.005, rep(0, 5))), 1)
  # Row 11 has 7 calves, and the first risk is 0.999.
  expect_equal(changed("forecast-population", 4, "estimate", function(x) replace(x, 11, 6)), 0)
  expect_equal(changed("forecast-population", 4, "estimate", function(x) replace(x, 11, 5)), 1)
  expect_equal(changed("treatment_years", 4, "risk", function(x) replace(x, 1, 0.993)), 0)
  expect_equal(changed("treatment_years", 4, "risk", function(x) replace(x, 1, 0.98)), 1)
})

for (path in fixtures("^arguments-")) {
  test_that(paste(basename(path), "are all there, in their places"), {
    for (released in strsplit(readLines(path), " ")) {
      now <- as.character(formalArgs(get(released[1], asNamespace("predation"))))
      by_position <- released[-1][cumsum(released[-1] == "...") == 0]
      expect_identical(now[seq_along(by_position)], by_position, label = released[1])
      expect_identical(setdiff(released[-1], now), character(), label = released[1])
    }
  })
}
