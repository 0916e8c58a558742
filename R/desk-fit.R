#' Fit a herd from a workbook
#'
#' Gives the size and trend of one herd or many, and the effect of any treatment, with no model to
#' write. It reads your workbook, picks one of three ready-made models and the kinds of data that
#' you have, checks the data, and fits. [herd_template()] writes a workbook to fill in, and says how
#' yours is read. [predation_app()] does all this on a page in your browser.
#'
#' **Read what it says before the result.** It names each column that it took for another or left
#' out, and warns of whatever looks like a mistake, by sheet and row.
#'
#' # The three models
#' | `kind` | Chosen if there is | Follows | Learns from |
#' |---|---|---|---|
#' | `"females"` | No harvest | Cows and their calves, as caribou are followed | Collars, calves per cow, and any counts |
#' | `"hunted"` | A harvest | Calves, yearlings and adults of each sex | The same, bulls per cow, and the harvest |
#' | `"predators"` | A count of predators | Either of those, and the predator | The same, and any kills and causes of death |
#'
#' "Cow", "bull" and "calf" stand for doe, buck, fawn and so on. Below, \eqn{R} is `calves_per_cow`,
#' \eqn{S} is the cows' `survival`, \eqn{S_c} is `calf_survival`, and a prime marks next year.
#'
#' **Females.** With \eqn{C} female calves and \eqn{A} cows at the time of the survey,
#' \deqn{A' = S_c C + S A, \qquad C' = \frac{R}{2} A', \qquad
#' \textrm{total} = 2 C + A / \textrm{cow share}.}
#' Half of the calves are female, hence the 2s, and the cow share is the share of adults that are
#' cows. Calves that are surveyed from February to May are past their most dangerous months, and are
#' taken to survive as cows do. Then \eqn{S_c = S}, and growth is \eqn{S (1 + R / 2)}. If a survey
#' has no month, that is assumed for caribou and for an unnamed species.
#' **The stages `calf` and `adult` are females only**, in a scenario too.
#'
#' **Hunted.** The stages are `calf` (both sexes), `yearling_cow`, `yearling_bull`, `cow` and
#' `bull`, just after the hunt. With \eqn{F} `females` and \eqn{M} `males` of a year or more,
#' \deqn{\textrm{calves}' = R S F, \qquad \textrm{yearlings of a sex}' = \frac{S_c}{2}
#' \textrm{calves}, \qquad \textrm{cows}' = S F, \qquad \textrm{bulls}' = S^k M,}
#' less the next hunt. Survival is from all causes but the hunt. \eqn{k} is `bull_risk`: at 2, bulls
#' die of those causes at twice the cows' rate. A harvest that covers several stages, such as
#' antlerless animals, is shared among them by their numbers.
#'
#' **Predators.** \eqn{P} predators each kill \eqn{a N / (P^m + a h N)} of the \eqn{N} prey.
#' \eqn{a} is how fast they find prey, \eqn{h} the time that each kill takes up, and \eqn{m} how
#' much they get in each other's way; see [eats()]. Calves have a risk of their own. The predators'
#' growth follows the log of that kill rate, and some may move in. The prey's rates are those
#' without this predator, and the herd's size is named for the species, such as `moose`, in place of
#' `total`.
#'
#' In all three, each rate has good and bad years, and may change with every treatment and kind of
#' weather. Herds are pooled: each has rates of its own, drawn towards those of the others, and all
#' share the effects. With predators, each herd is fitted apart. With no count, a herd of females
#' starts from a made-up size, so that only its trend means anything.
#'
#' # Priors
#' A prior is what is assumed of a rate before your data are seen; the more data, the less it
#' matters. These are wide, and set by judgement around the published figures below. Each is a mean
#' and a standard deviation. `tidy(fit, "priors")` lists all of a fit's priors.
#'
#' ```{r, echo = FALSE}
#' with(desk_table("species"), knitr::kable(data.frame(
#'   Species = species, Survival = paste0(survival, ", ", survival_sd),
#'   `Calves a cow` = paste0(calves, ", ", calves_sd),
#'   `Calf survival` = paste0(calf_survival, ", ", calf_survival_sd), `Cow share` = cow_share,
#'   check.names = FALSE
#' ), align = "l"))
#' ```
#'
#' ```{r, echo = FALSE, results = "asis"}
#' with(desk_table("species"), writeLines(sprintf("* **%s:** %s.", capitalised(species), source)))
#' ```
#'
#' In the hunted model, the prior for calves a cow is 1.2 times the table's, since only adults breed
#' there, whereas surveys count yearlings as cows. With a predator in the model, the prior for
#' survival assumes that it causes half of the usual deaths. For one herd, crowding can only lower
#' the births.
#'
#' # When you outgrow it
#' `code = TRUE` prints a script that gives the same fit by [fit_population()], with the data in it.
#' Start from that for another life cycle, a second predator, animals that were moved, or marks.
#'
#' @param path The name of an Excel workbook or a CSV file; a data frame; or several of either, as
#'   in `list(bbousurv_a, bbourecruit_a)`. Names in that list act as the names of sheets.
#' @param kind Character. `"females"`, `"hunted"` or `"predators"`; by default the data decide.
#' @param species Character. One of those under Priors. By default it is the workbook's setting.
#' @param settings A named list, such as `list(wounding = 0.1)`, which comes before the workbook's
#'   own. [herd_template()] lists them.
#' @param columns Named character. What your columns are, if they are not understood, as in
#'   `c(N_hat = "count", burn = "treatment", NAO = "weather", wolves = "ignore")`.
#' @param prior A list of formulas, such as `survival ~ beta(mean = 0.9, sd = 0.03)`, each in place
#'   of the usual one.
#' @param code Logical. Whether to print the script.
#' @param ... For [fit_population()]: `seed`, `chains`, `draws`, `attempts`, `level`, `threads`,
#'   `time_limit`, `progress`, and `sample = FALSE` to read and check the data without fitting.
#' @return An ordinary fit, for [print and plot][population-methods],
#'   [forecast][forecast-population], [check_effect()] and [write_report()]. `model.frame(fit)` is
#'   its table of years, and `fit$workbook$findings` all that was said in reading it.
#' @source The priors draw on the summaries of these studies:
#'   Barber-Meyer, Mech & White (2008) *Wildlife Monographs* 169;
#'   Forrester & Wittmer (2013) *Mammal Review*;
#'   Fuller et al. (2007) *Journal of Wildlife Management*;
#'   Halbritter & Bender (2011) *Southwestern Naturalist* 56(3);
#'   Hervieux et al. (2013) *Canadian Journal of Zoology* 91(12);
#'   Jokinen et al. (2008) *Northern Wild Sheep and Goat Council* 16, 138-159;
#'   Kauth (2017), thesis, South Dakota State University;
#'   Larter & Allaire (2007) Northwest Territories File Report 136;
#'   Larter & Nagy (2000) *Canadian Field-Naturalist* 114, 661-670;
#'   Lubow & Smith (2004) *Journal of Wildlife Management* 68, 810;
#'   Musante et al. (2010) *Wildlife Biology* 16(2);
#'   Unsworth et al. (1999) *Journal of Wildlife Management* 63, 315-326;
#'   Van Deelen et al. (1997) *Journal of Wildlife Management* 61, 903-910;
#'   White & Garrott (2005) *Wildlife Society Bulletin* 33, 942.
#'   The two of 2015 are as in [prugh_2015()] and [serrouya_2015()].
#' @examples
#' # A data frame will do. This herd is simulated.
#' counts <- simulated_herd[c("year", "estimate", "se", "collar_days", "deaths", "wolf_control")]
#' fit <- fit_herd(counts, species = "caribou", seed = 1, code = TRUE)
#' fit
#'
#' # Ten more years as now, against ten with wolf control off (0).
#' forecast(fit, scenarios = list(go_on = list(), stop = list(wolf_control = 0)), seed = 1)
#' @concept ready-made model
#' @concept bboutools
#' @concept caribou
#' @export
fit_herd <- function(path, kind = NULL, species = NULL, settings = list(), columns = NULL,
                     prior = list(), code = FALSE, ...) {
  if (missing(path)) {
    stop_desk("Give the workbook's `path`.", advice = "herd_template() writes one.")
  }
  if (!is.null(kind)) kind <- check_desk_choice(kind, herd_kinds, "kind")
  if (!is.null(species) && is.vector(settings)) {
    settings <- c(as.list(settings), list(species = species))
  }
  code <- check_desk_flag(code, "code")
  sampling <- check_sampling(list(...))
  read <- with_findings({
    herd <- read_herd(path, kind, settings %||% list(), columns)
    c(herd, list(arguments = herd_arguments(herd)))
  })
  herd <- read$value
  # The page refuses too many herds here, before the slower checks of the model.
  rlang::signal("", "predation_herds_read", table = herd$table)
  arguments <- herd$arguments
  arguments$prior <- with_own_priors(arguments$prior, prior)
  findings <- read$findings
  attr(arguments$data, "doubts") <- finding_text(findings[findings$level == "doubt", ])
  # In a list, the table's rows are not taken for the user's.
  arguments$data <- list(arguments$data)
  run <- function(...) {
    withCallingHandlers(
      eval(rlang::call2("fit_population", !!!utils::modifyList(arguments, list(...)))),
      predation_warning = function(warning) {
        if (inherits(warning, c("predation_sheet", "predation_slip"))) rlang::cnd_muffle(warning)
      }
    )
  }

  checked <- hushed(run(sample = FALSE))
  workbook <- describe_workbook(herd, findings, checked)
  tell_findings(workbook)
  fit <- do.call(run, sampling)
  fit$workbook <- workbook
  if (code) writeLines(script_lines(fit))
  fit
}

herd_kinds <- c("females", "hunted", "predators")

check_sampling <- function(sampling) {
  allowed <- c(
    "seed", "chains", "draws", "attempts", "level", "threads", "sample", "time_limit", "progress"
  )
  wrong <- setdiff(rlang::names2(sampling), allowed)
  if (length(wrong) > 0) {
    stop_desk(
      "Unknown argument: ", listed_text(paste0("`", wrong, "`")), ".",
      advice = c(
        if (any(wrong %in% desk_table("settings")$name)) "Put settings in `settings = list()`.",
        "To change the model itself, start from the code that `code = TRUE` prints."
      )[1]
    )
  }
  sampling
}

with_own_priors <- function(usual, own) {
  if (rlang::is_formula(own)) own <- list(own)
  if (!is_list_of(own, function(x) rlang::is_formula(x, lhs = TRUE))) {
    stop_desk("`prior` must be formulas, such as `survival ~ beta(mean = 0.9, sd = 0.03)`.")
  }
  terms <- function(priors) vapply(priors, function(x) deparse1(x[[2]]), "")
  c(usual[!terms(usual) %in% terms(own)], unname(own))
}

# What a report and the page need to know of where a fit came from.
describe_workbook <- function(herd, findings, checked) {
  doubts <- tidy(checked)
  doubts <- doubts[doubts$code != "sheet" & !is_crowding_doubt(doubts), ]
  located <- lapply(split(doubts, match(doubts$text, doubts$text)), function(own) {
    level <- if (own$code[1] %in% mild_doubts) "note" else "doubt"
    new_finding(level, own$text[1], doubt_cells(own, herd))
  })
  findings <- stack_rows(c(list(findings), located))
  c(
    herd[c("table", "kind", "hunted", "treatments", "weather", "settings", "calendar")],
    list(
      species = species_facts(herd$settings$species),
      findings = findings[order(findings$level != "doubt"), ]
    )
  )
}

# What the model did about a gap, as against what looks like a mistake.
mild_doubts <- c(
  "no_row", "blank_hunt", "blank_covariate", "no_count", "zero_error", "blank_error",
  "never_varies", "confounded"
)

# The cells that some of a fit's doubts are about.
doubt_cells <- function(doubts, herd) {
  cells <- herd$cells
  stack_rows(lapply(seq_len(nrow(doubts)), function(k) {
    doubt <- doubts[k, ]
    names <- herd[["classes"]][[doubt$column]] %||% doubt$column
    names <- sub("^other_deaths$", "deaths", sub("_\\d$", "", names))
    own <- cells[cells$name %in% names & cells$herd %in% c("", doubt[["herd"]]), ]
    if (any(own$year %in% doubt$year)) {
      own[own$year %in% doubt$year, ]
    } else {
      replace(own, "row", list(NA * own$row))
    }
  }))
}

tell_findings <- function(workbook) {
  findings <- workbook$findings
  lines <- function(level, mark) {
    text <- finding_text(findings[findings$level == level, ])
    if (length(text) > 12) {
      text <- c(text[1:12], paste(length(text) - 12, "more are in fit$workbook$findings."))
    }
    setNames(text, rep(mark, length(text)))
  }
  rlang::inform(
    c(paste0("Using ", model_text(workbook), "."), lines("note", "i")), "predation_message"
  )
  if (any(findings$level == "doubt")) warn_desk(c("Check the data.", lines("doubt", "!")))
}

model_text <- function(workbook) {
  paste0(
    "the model of ", if (workbook$hunted) "a hunted herd" else "females",
    if (workbook$kind == "predators") paste(" with", workbook$settings$predator),
    ", with priors for ", sub("^other$", "any hoofed game", workbook$species$species)
  )
}
