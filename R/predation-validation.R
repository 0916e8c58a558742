#' How often is the package right?
#'
#' `make validate`, in the package's repository, repeats these checks with fixed seeds. The scripts
#' and their results are in its folder `inst/validation`.
#'
#' ```{r, include = FALSE}
#' results <- function(names, headings, columns = TRUE) {
#'   files <- sprintf("inst/validation/%s.csv", names)
#'   table <- do.call(rbind, lapply(files, utils::read.csv, colClasses = "character"))
#'   # Markdown would read square brackets as a link.
#'   table[] <- lapply(table, chartr, old = "[]", new = "()")
#'   knitr::kable(replace(table, is.na(table), "")[columns], col.names = headings)
#' }
#' ```
#'
#' # Intervals and tests
#' Each row simulates field studies whose truth is known, and analyses them with the default
#' settings. *Covered* is the percentage of 95% intervals that held the truth, and *rejected* that
#' of true null hypotheses with P at or under 0.05; where a design has several, the worst is shown.
#' Both are among the studies that drew no warning, and *warned* is the percentage that did. The
#' check fails under 92 or over 8. With 1,000 studies, chance moves each figure by about 0.7, and
#' with 500 by about 1.
#'
#' ```{r, echo = FALSE}
#' results(
#'   paste0("intervals-", c("mortality", "hazards", "monitoring", "selection", "response")),
#'   c("Function", "Design", "Studies", "Covered", "Rejected", "Warned")
#' )
#' ```
#'
#' # Kills at GPS clusters
#' On 1,942 fixes of three real cougars, [find_clusters()] groups every fix as GPSeqClus does, into
#' 131 clusters. (That package also labels the failed attempts during a stay.) The tests check this.
#'
#' Simulated animals were followed every three hours for 180 days, and larger clusters were visited
#' more often. *Covered* is the worst among the total, the rate and, but for the last design, the
#' rates of three prey and of biomass. *Bias* is the rate's, as a percentage of all the kills that
#' were made, among all studies; the check fails beyond 5. It includes the few kills that made no
#' cluster, or shared one.
#'
#' ```{r, echo = FALSE}
#' results("intervals-clusters", c("Design", "Studies", "Covered", "Warned", "Bias"), -c(1, 5))
#' ```
#'
#' # The fitted population model
#' **Against JAGS.** The same model was written in JAGS, and run for four chains of 200,000. The
#' table has the largest gap among the parameters and the first and last sizes.
#'
#' ```{r, echo = FALSE}
#' results("population-jags", c(
#'   "Data", "Quantities", "Gap in mean (SDs)", "Gap in SD (%)", "JAGS's least ESS"
#' ))
#' ```
#'
#' **Simulation-based calibration** (Talts et al. 2018). Parameters were drawn from the prior, 15
#' years of data from those, and the model fitted; every other herd was hunted. If the posterior is
#' right, the truth's rank among 99 draws is uniform. The P values are from chi-squared tests on ten
#' bins.
#'
#' ```{r, echo = FALSE}
#' results("population-ranks", c("Quantity", "P"))
#' ```
#'
#' The model was right for all of those herds, so any doubt printed about its fit or priors was a
#' false alarm. (Slips are not counted here: these priors allow wild years, such as one with a
#' survival of 0.2, and those are doubted.) Each was also forecast five years ahead, with no hunt.
#' These are percentages:
#'
#' ```{r, echo = FALSE}
#' results("population-simulated", c(
#'   "Herds", "Converged", "Doubted", "Covered at 80%", "Covered at 95%"
#' ))
#' ```
#'
#' **Worlds that are not the model.** Each simulated herd has 40 collars, 120 cows classified, and a
#' count with a CV of 10% every second year, and is fitted with the README's model. One herd is
#' treated for the last 8 of 20 years, and six herds for the last 6 of 14. A useful treatment raises
#' growth by about 0.12. Herds that all improve gain as much, and five that start in turn do so two
#' years apart. A trend is 0.03 a year on both rates' links, or 0.04 for six herds; runs have a
#' correlation of 0.7; and the fall is one of 30% within five years, in a herd with such runs.
#'
#' A *rise* has a chance of over 97.5%, and is *clear* if that or a fall does. *Holds* is the
#' verdict of [check_effect()], in either direction; it was not run for six herds. The check fails
#' if a useless treatment holds, or among six herds is a rise, in over 8%. The herd treated after a
#' fall is only reported. With 100 studies, chance moves a small figure by about 2, and a middling
#' one by 5. The real shams overlap, so they say less than their number suggests. These are
#' percentages:
#'
#' ```{r, echo = FALSE}
#' results("population-worlds-effects", c(
#'   "World", "Studies", "Useless: a rise", "Useless: clear", "Useless: holds", "Useful: a rise",
#'   "Useful: holds"
#' ))
#' ```
#'
#' Forecasts ran for ten years, with nothing said of any covariate. This is how often the 95%
#' interval held the true last size; the check fails under 90.
#'
#' ```{r, echo = FALSE}
#' results("population-worlds-forecasts", c("World", "Studies", "Covered"))
#' ```
#'
#' A herd that wanders at random seems to turn back from its extremes, so density dependence can be
#' found more often than the 5% that is due; no cure for that is built in. The other rows are for
#' [rank_hypotheses()], on the last seven years of one herd, with the treatment and without.
#'
#' ```{r, echo = FALSE}
#' results("population-worlds-others", c("Finding", "Studies", "Percentage"))
#' ```
#'
#' **Real herds**, with the default settings. `vignette("treatment")` names their sources, and has
#' the effects of wolf control and the test of forecasts on years held out.
#'
#' ```{r, echo = FALSE}
#' results("population-convergence", c(
#'   "Fit", "Converged", "Worst R-hat", "Least ESS", "Most divergent (%)"
#' ))
#' ```
#'
#' **Slips.** One slip at a time was made in 50 simulated caribou herds and in the 30 real ones,
#' each fitted with the default settings. It is named if an error, a warning or a doubt gives its
#' column and, for a slip in one cell, its year. It moves the answer if the effect of wolf control
#' on growth, or in an untreated herd the trend, shifts by over one SD. The row "None" is the clean
#' herds, and shows how many were doubted. The checks were tuned on the same real herds. The aim of
#' naming 90% is not met, since some slips leave believable numbers; few of those matter. These are
#' percentages:
#'
#' ```{r, echo = FALSE}
#' results("population-slips", c(
#'   "Herds", "Slip", "Trials", "Named before sampling", "Named", "Moved", "Moved, unnamed"
#' ))
#' ```
#'
#' **At the limits on size.** Herds were simulated, and fitted with the default settings on one
#' thread; several herds were pooled. The gap is the largest between an estimate and its true value.
#' The times are from an AMD EPYC, and include any further attempts.
#'
#' ```{r, echo = FALSE}
#' results("population-limits", c(
#'   "Herds", "Years", "Stages", "Converged", "Gap (SDs)", "CPU seconds"
#' ))
#' ```
#'
#' # Agency data
#' **Against JAGS**, with four chains of 50,000, on simulated data. JAGS samples the Dirichlet, and
#' has each row of an m-array as a multinomial. It is given the package's first guesses at the
#' blanks.
#'
#' ```{r, echo = FALSE}
#' results("population-agency-jags", c(
#'   "Data", "Quantities", "Gap in mean (SDs)", "Gap in SD (%)", "JAGS's least ESS"
#' ))
#' ```
#'
#' **Simulation-based calibration**, as above, on 300 herds of two sexes over 15 years. Both hunts
#' are estimated, and are blank in three years, as is the snow. The check fails if a P is under 0.05
#' shared among the quantities. The blanks themselves come from the simulated hunters and weather,
#' and not from the fit's first guess at them. Their ranks are not uniform, and for them the check
#' fails only under 85% covered.
#'
#' ```{r, echo = FALSE}
#' results("population-agency-ranks", c("Quantity", "Covered at 90%", "P"))
#' results("population-agency-herds", c("Herds", "Converged (%)"))
#' ```
#'
#' **Two real sheets**, each fitted with ten seeds and one attempt, on two cores of an AMD EPYC. The
#' reindeer are those of Hardangervidda, 1985 to 2018, with two sexes and three ages (Nilsen &
#' Strand), and the mule deer those of North Dakota, 1993 to 2012 (biometry/muledeer).
#' `agency-models.R` has the models. Unless the row says otherwise, only births vary by year.
#'
#' ```{r, echo = FALSE}
#' results("population-agency-sheets", c("Model", "Converged at once, of 10", "Median seconds"))
#' ```
#'
#' **The textbook's elk and woodchat shrike** (Schaub & Kéry 2022), from the IPMbook package:
#' posterior means and SDs, **published** with the book's code and **computed** here. Their process
#' is in whole animals, so expect gaps of up to half an SD. The shrike's young a nest are taken as
#' known, and its immigrants have a half-normal prior for their uniform one. `h` is the share of the
#' elk that is shot.
#'
#' ```{r, echo = FALSE}
#' results("population-textbook", c("Case", "Term", "Year", "Published", "Computed", "Gap (SDs)"))
#' ```
#'
#' The book's 11 case studies, as read from its code (github.com/mikemeredith/IPM_code). Only the
#' two above were fitted.
#'
#' | Chapter | Case | Can it be written? | What is lacking |
#' |---|---|---|---|
#' | 11 | Woodchat shrike | Yes, with young a nest as known | Censored brood sizes |
#' | 12 | Peregrine falcon | Yes, its first model | The second has random walks; `ar1()` is the nearest |
#' | 13 | Horseshoe bat | Only in a simpler form | Year effects that are correlated among rates; a count with no error |
#' | 14 | Hoopoe | Only in a simpler form | A mixture of two hidden classes of mother |
#' | 15 | Black grouse | Yes, with a formula for each season's collars | Chance between its two counts a year is not drawn |
#' | 16 | Barn swallow | Yes | |
#' | 17 | Elk | Yes | |
#' | 18 | Cormorant | No | Multistate captures, and movement between colonies |
#' | 19 | Grey catbird | No | Effects of observers and stations; a hidden state of residence |
#' | 20 | Kestrel | No | Spatial splines, and N-mixture counts by site |
#' | 21 | Black bear | No | Spatial capture-recapture |
#'
#' # Monitoring plans
#' [plan_monitoring()] was set against a plain loop, for the simulated caribou herd and five more
#' years. The loop draws its own herds and sheets in R, and gives each a full default fit. The lean
#' design has 15 collars and a count every third year, and the full one 60 and a yearly count. These
#' are the percentages of studies that detected a change in survival; where there is none, they are
#' false alarms. The check fails if the two differ by three Monte Carlo errors.
#'
#' ```{r, echo = FALSE}
#' results("population-monitoring", c(
#'   "Change", "Design", "Studies", "Planned", "Plain loop", "Error of the gap", "Covered"
#' ))
#' ```
#'
#' # Communities
#' **Against JAGS**, with four chains of 100,000. The table has the largest gap among the parameters
#' and each stage's first and last numbers.
#'
#' ```{r, echo = FALSE}
#' results("population-community-jags", c(
#'   "Data", "Quantities", "Gap in mean (SDs)", "Gap in SD (%)", "JAGS's least ESS"
#' ))
#' ```
#'
#' **Simulation-based calibration**, as above, on 20 years of wolves and moose. The second design
#' has selection that depends on frequency, compensation, carcasses and collars. The check fails if
#' the least P is under 0.05 shared among all the quantities.
#'
#' ```{r, echo = FALSE}
#' results("population-community-ranks", c(
#'   "Design", "Communities", "Converged (%)", "Quantities", "Covered at 90%", "Least P", "Of"
#' ))
#' ```
#'
#' **Mechanisms.** Each was simulated 40 times with it and 40 times without, in whole animals, and
#' fitted with the default priors. A study has 30 or 40 years of counts, and kill rates or about 25
#' kills a year; those of stages also have 60 collars, or 100 for compensation. A mechanism is
#' *found* if its 95% interval excludes its absence; for compensation that is 0.2, and depensation
#' needs a chance of over 90%. *Covered* is how often the interval held the truth, where that is one
#' number. The check fails under 50 found, or over 10 where absent; chance alone would give 2.5, and
#' one study counts for that much. These are percentages:
#'
#' ```{r, echo = FALSE}
#' results("population-mechanisms", c(
#'   "Mechanism", "Found", "Found where absent", "Covered", "Converged"
#' ))
#' ```
#'
#' `vignette("wolves-and-moose")` has the results for Isle Royale.
#'
#' @source Talts, S., Betancourt, M., Simpson, D., Vehtari, A. & Gelman, A. (2018) Validating
#'   Bayesian inference algorithms with simulation-based calibration. arXiv:1804.06788.
#'
#'   Schaub, M. & Kéry, M. (2022) *Integrated Population Models*. Academic Press.
#' @name predation-validation
NULL
