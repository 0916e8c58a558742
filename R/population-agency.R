#' Data as agencies keep them
#'
#' How to give [fit_population()] a harvest by sex, ratios, surveys at other seasons, blanks,
#' immigrants and several units. `vignette("hunted-herd")` goes through an analysis, and
#' [marked_animals()] has recaptures and recoveries.
#'
#' # Harvest
#' | In `removals` | Means |
#' |---|---|
#' | `bull ~ bulls_shot` | A known number from one stage. A negative one is a release. |
#' | `calf + yearling_f + cow ~ antlerless` | Shared among the stages, in proportion to their numbers. A `where` quantity that is a sum of stages may stand on the left. |
#' | `cow ~ estimated(cows_shot, se = cows_se)` | A number with an error; or give `cv =`. The true one is lognormal, with that mean and SD. |
#' | `cow ~ 1.1 * cows_shot` | Any arithmetic on columns, as for 10% wounded and lost |
#'
#' Known numbers from one stage are taken first, and then the others in the order written. If
#' hunters spare calves, leave that stage out, or give it a column of its own.
#'
#' **A blank is unknown, and never 0.** So is a year with no row. That hunt is estimated. The first
#' guess is that it took about the same share of the herd as in other years, and above all in the
#' nearest ones. The guess is less sure the further it lies from a reported year, and the counts
#' then correct it. But counts can seldom reveal that the hunting rules changed: give such a year
#' your own guess, with a large error. Write 0 for a closed season, and throughout a column of
#' releases. Leave this year's hunt blank if it has yet to happen: the last size is then what a
#' usual hunt would leave, and `forecast(fit, from = )` with that year tries others.
#'
#' A harvest in `removals` is not read as a sign of how many animals there are, since a quota can
#' stay level while a herd falls. If hunters' effort was steady or is known, the harvest does follow
#' the herd, and belongs in `observed` instead: put the share shot, `h`, in the life cycle, as in
#' `cow ~ (1 - h) * survival * cow`, and observe `shot ~ binomial(h, cow)`.
#'
#' A long series of heavy hunts may be slow to converge, as it leaves the herd no room to stray from
#' the life cycle. `process_sd = 0.05` usually cures that.
#'
#' With `removals`, the life cycle's survival leaves the hunt out. So should the collars: end the
#' record of an animal that was shot, and do not count it as a death.
#'
#' # The time of year
#' A row's stages are the herd **just after that row's hunt**, and its rates carry them to just
#' before the next row's. Births join at that point too, as the young that lived until then. In
#' `observed` and `where`, for any stage or sum of stages `x`:
#'
#' | Write | For |
#' |---|---|
#' | `before_hunt(x)` | The number just before that row's removals and releases |
#' | `harvested(x)` | The number that they took |
#' | `part_way(x, 0.6)` | The number still alive when 60% of the year's risk of death has passed: each stage times its survival to the power 0.6. For 4 months of steady risk, give `4 / 12`. The share may be a column. |
#' | `lag(x)` | The number in the row before, as for a count in January that is filed under the new year. A herd's first row is left out. |
#'
#' # Composition
#' | In `observed` | For |
#' |---|---|
#' | `cbind(calves, cows, bulls) ~ dirichlet_multinomial(calf, cow, bull)` | Animals classified. Each class is seen in proportion to its stage, but these shares \eqn{p_k} vary between surveys, as a Dirichlet with the shapes \eqn{p_k / s^2}. |
#' | `cbind(calves, cows, bulls) ~ multinomial(calf, cow, bull)` | The same with no spread \eqn{s}. Animals go in groups, so its intervals are usually too narrow. |
#' | `cbind(calves, cows, bulls) ~ multinomial(calf, cow, seen * bull)` | The same, where bulls are less easily `seen`: a rate, such as 0.8 if a bull is 80% as likely to be seen. It needs a narrow prior. |
#' | `cbind(young, old) ~ multinomial(harvested(yearling_f), harvested(cow))` | Ages at harvest |
#' | `calf_ratio ~ ratio(calf, cow, se = calf_se)` | Calves per 100 cows; or give `cv =`. For another base, add `per = 1`. |
#' | `calf_ratio ~ ratio(calf, cow, size = classified)` | The same, from so many calves and cows |
#' | `calf_ratio ~ ratio(calf, cow)` | The same, lognormal with an estimated spread, whose prior has the mean 0.2 and the SD 0.15 |
#'
#' A ratio's error shows how many animals must have been classified. For \eqn{r} young per female,
#' it is taken as binomial in \eqn{n = r (1 + r)^2 / \textrm{se}^2} animals. Where the error is
#' blank or \eqn{r} is 0, \eqn{n} is the other years' median. Ratios that share their cows are taken
#' as independent, so give the numbers classified if you have them.
#'
#' Within `cbind()` and `multinomial()`, `age1:age17` lists numbered names. Any other family takes
#' several columns one by one: `cbind(shot1:shot17) ~ binomial(h, cbind(age1:age17))`.
#'
#' **Several surveys in a year.** Those of different seasons each get their columns and a formula.
#' Repeats of one survey may instead have a row each: name the column that tells them apart in
#' `survey`. Harvest and covariates then go in one of the year's rows, or the same in each. A count
#' may be repeated in that way too: a column that never differs within a year is used once a year.
#'
#' # Blank covariates
#' A covariate's blanks, and its years with no row, are estimated with the rest of the model, and
#' noted. The first guess comes from the herd's other years, and above all the nearest (a
#' first-order autoregression, which is lognormal for a column that is never negative). That assumes
#' that blank years were like the others, which is false if deep snow buried the gauge. If over half
#' of a herd's rows are blank, it is an error.
#'
#' Weather that is the same for all herds is taken from the others. A treatment or a class that is
#' the same on both sides of a blank is taken to have lasted. Any other blank in a column of 0 and 1
#' is estimated as an amount, and in one of text is an error.
#'
#' # Immigrants
#' A term with no stage is a number that arrives each year, which varies as a Poisson count:
#' `adult ~ survival * adult + immigrants`. It is a rate like any other, with a prior and perhaps
#' effects, and a scenario may set it. In a community, it lets predators come in after a cull.
#' Lambda leaves it out. No data see immigrants directly: they are whatever growth the other rates
#' do not explain, and so take up any bias in those.
#'
#' # Several units
#' With `by`, `tidy(fit, "totals")` and `plot(fit, "totals")` add up the herds, with limits, over
#' the years that they all have; the same goes for a forecast. To let them share their years, set
#' `pool = TRUE` or add `(1 | herd)`. Herds that are fitted apart are taken as independent, which
#' makes a total too sure if they are not. No animal moves between them.
#'
#' # Seeing it
#' `tidy()` and `plot()` take `"harvest"`, `"ratios"` and `"covariates"`, and `plot()` also
#' `"stages"`. The tables have a column `blank`, and the plots an open point for what was estimated.
#'
#' @source Schaub, M. & Kéry, M. (2022) *Integrated Population Models*. Academic Press.
#'   [predation-validation] has two of its case studies, and says which others can be written.
#' @examples
#' # The last 8 years of a simulated unit. Each s_ is a survival from all but hunting, and half of
#' # the calves are of each sex. Each prior is a best guess and its SD.
#' fit <- fit_population(
#'   stage_model(
#'     calf ~ births * s_cow * cow,
#'     cow ~ s_calf / 2 * calf + s_cow * cow,
#'     bull ~ s_calf / 2 * calf + s_bull * bull
#'   ),
#'   list(
#'     births ~ beta(mean = 0.4, sd = 0.1), s_calf ~ beta(mean = 0.7, sd = 0.1),
#'     s_cow ~ beta(mean = 0.92, sd = 0.03), s_bull ~ beta(mean = 0.85, sd = 0.07)
#'   ),
#'   tail(simulated_elk, 8),
#'   removals = list(calf + cow ~ antlerless, bull ~ estimated(bulls_shot, se = bulls_shot_se)),
#'   observed = list(
#'     count ~ lognormal(calf + cow + bull, se = count_se),
#'     cbind(calves, cows, bulls) ~ dirichlet_multinomial(calf, cow, bull)
#'   ),
#'   seed = 1
#' )
#' tail(tidy(fit, "harvest"), 3)
#' plot(fit, "ratios")
#' @name agency-data
#' @concept harvest
#' @concept antlerless
#' @concept calf:cow ratio
#' @concept missing data
#' @concept immigration
#' @concept age at harvest
NULL
