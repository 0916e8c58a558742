#' Slips, convergence and the notes of a population model
#'
#' [fit_population()] checks the data before it fits them, then whether the fit has converged, and
#' then whether the model suits the data. What it finds is printed with the fit.
#' `tidy(fit, "doubts")` has the same as a table, with the `code`s below.
#'
#' # Slips in the data
#' One mistyped number can change the answer. So anything that looks like a slip draws a warning,
#' which is repeated at the top of the fit and of all that is made from it. Nothing is changed or
#' left out. To run this check alone, give `sample = FALSE`.
#'
#' | `code` | What looks wrong |
#' |---|---|
#' | `jump` | A count differs from those beside it by more than growth, removals and its error allow |
#' | `odd_year` | Deaths, or a share such as calves per cow, are far from the other years', in one year or from one year on |
#' | `odd_value` | Collar days, a number classified, a removal or a covariate is far from the rest |
#' | `error_scale` | A standard error looks like a percentage or a CV, or is ten times another year's |
#' | `prior_scale` | The data give a rate that its prior rules out, as when collar time is not in days |
#' | `too_many` | Far more animals were collared, classified or removed than were counted |
#' | `density` | The counts look like densities |
#' | `misaligned` | A column seems to have slipped by a row, or a year is out of place |
#' | `blank_or_zero` | A harvest or a dose has many blanks and no zeros, so the blanks may mean 0 |
#' | `initial_scale` | `initial` is far from the first count |
#'
#' Look each one up in your records. A real crash or a very bad year is doubted too: if the number
#' is right, go on, and see in `plot(fit, "checks")` whether the model fits that year. Still
#' proofread the sheet, since a slip that leaves believable numbers cannot be seen, such as two
#' years swapped, or a whole sheet a year late. [predation-validation] says how many are caught.
#'
#' # Convergence
#' **If a fit says that it has not [converged][predation-glossary], do not use its numbers.** It
#' warns, and so does all that is made from it. Mend any slips first. Then try firmer priors, fewer
#' effects, or for a hunted herd `process_sd = 0.05`.
#'
#' A fit has converged if it passes three tests. The first two are made for each parameter, and for
#' each herd's first and last size.
#' * The chains agree. *R-hat* compares the spread of all the chains with that within each, and must
#'   be under 1.01.
#' * There are enough draws. Each is a little like the one before, so the *effective size* counts
#'   how many independent draws they are worth. It must be over 400, both for the middle of the
#'   posterior (bulk) and for its ends (tail).
#' * Under 1% of the sampler's moves *diverged*, or went astray. Many such moves mean that it may
#'   have missed part of the answer.
#'
#' These tests cannot show that the answer is the only one. The chains start near the priors, and
#' if two very different answers both fit, all may settle on the nearer. That can happen when the
#' data contradict a prior, or when a formula cannot tell two values apart, as `x^2` cannot tell 1
#' from -1. If you suspect it, fit again with other seeds, and with a prior near the other answer.
#'
#' A fit that fails starts again by itself, up to `attempts` times, with chains twice as long. After
#' divergences it also takes shorter steps. It stops sooner, and says why, if doubted data are the
#' likely cause, or if it fails twice in the same way. If a stream's spread and a year effect could
#' each explain the same scatter, it says so after the first attempt.
#'
#' Among herds that are fitted apart, one that has no count, or cannot be sampled, is named and left
#' out. The others are kept.
#'
#' # Does the model suit the data?
#' The fit simulates each stream of data from the fitted model, and compares that with what you saw
#' (a posterior predictive check). A note names any stream that the model would give less than 1% of
#' the time, and its worst years. It is `biased` if the data lie to one side of the model, and
#' `scattered` if they scatter too widely. The model may then need a year effect, or a family with a
#' spread.
#'
#' The notes also report a parameter of which the data said nothing (`uninformed`), a prior that
#' they contradict (`prior_conflict`), a covariate that never varies (`never_varies`), and two
#' covariates that changed together, so that their effects cannot be told apart (`confounded`).
#'
#' The other codes are, for the data, `sheet`, `no_row`, `blank_hunt`, `blank_covariate`,
#' `hunted_twice`, `no_count`, `left_out`, `zero_error` and `blank_error`; for the priors,
#' `assumed`, `unbounded` and `free_years`; and for the draws, `failed`, `not_converged`,
#' `prior_limit`, `initial_conflict`, `inseparable` and `no_animals`. A fit that version 0.2.0 saved
#' has some as `saved`. Each comes with a sentence that explains it.
#'
#' @example inst/examples/fit.R
#' @examples
#' plot(fit, "checks")
#'
#' # The count of 2014 was 158. An extra zero is caught before any fitting:
#' slipped <- transform(simulated_herd, estimate = replace(estimate, year == 2014, 1580))
#' tidy(suppressWarnings(update(fit, data = slipped, sample = FALSE)))
#' @name population-checks
#' @concept R-hat
#' @concept goodness of fit
NULL
