#' Rules, objectives and costs
#'
#' Agencies set each year's quota from the last count, hold a herd within a range, and ask what it
#' will cost. [forecast][forecast-population] does the same, for one herd, for many, or for
#' predators and prey. [sustainable_harvest()] and [treatment_years()] search for the best quota or
#' rule, and [plan_monitoring()] says how much monitoring it takes. `vignette("hunted-herd")` shows
#' them all.
#'
#' # Rules
#' Wherever a scenario takes a number, it takes a formula too. That is a rule, which is worked out
#' again each year in each possible future, or [path][predation-glossary]. In the rules below,
#' `counted(total, cv = 0.1)` is a count with an error of about 10%.
#'
#' | In a scenario | Each year |
#' |---|---|
#' | `removals = list(cow ~ 0.5 * max(counted(total, cv = 0.1) - 6000, 0))` | Take half of what the count had over 6,000 |
#' | `antlerless ~ 0.06 * counted(total, cv = 0.1)` | Take 6% of the count in one of the fit's hunts, named by its column |
#' | `shares = list(bull ~ ifelse(bull / cow < 0.2, 0.1, 0.3))` | Take 30% of the bulls, or 10% while there are under 20 per 100 cows |
#' | `shares = list(wolves ~ ifelse(counted(moose, cv = 0.15) < 800, 0.4, 0))` | Cull 40% of the wolves while the count has under 800 moose |
#' | `wolf_control ~ counted(total, cv = 0.1) < 150` | Treat if the count is under 150 |
#' | `releases = list(adult ~ 10 * (total < 50))` | Add ten animals if there are under 50 |
#' | `tags = list(antlerless ~ 0.2 * counted(total, cv = 0.1))` | Issue a tag for every five animals counted |
#'
#' **A rule sees last year.** The hunt or the treatment of 2030 is set from the stages, rates,
#' quantities and covariates of 2029. Only `year` is 2030. A treatment in 2030 first shows in the
#' count of 2031, so it answers a low count two years late, as in real life. Note that
#' `shares = list(cow = 0.1)` takes a tenth of the cows that are there at the hunt, but
#' `removals = list(cow ~ 0.1 * cow)` a tenth of last year's. With several herds each follows the
#' rule by its own numbers.
#'
#' | In a rule | Is |
#' |---|---|
#' | `total` | The true number, which no agency knows. A rule that uses it looks better than it would be. |
#' | `counted(total, cv = 0.1)` | That number as a survey sees it |
#' | `counted(total, cv = 0.1, every = 2)` | The same, counted in the last year of the data and then every other year. In between it is the latest count. |
#' | `lag(x, 1)` | `x` a year earlier still, as for the mean of two counts. Before the forecast starts, it is the fitted number. |
#' | `harvested(cow)`, or a hunt's column | What hunters brought home last year, which after a closed year is 0. So `antlerless ~ min(1.2 * antlerless + 10, 300)` lets a hunt grow by a fifth and ten more each year, up to 300. |
#' | `wolf_control` | Whether last year was treated |
#' | `NA` | Leave a rate or a covariate as it would have been. `survival ~ ifelse(total < 150, 0.9, NA)` sets survival only in a small herd. |
#' | `k` | Any other name must be one number in your workspace, or numbers named for the herds. The result prints its value. |
#'
#' Rules may use arithmetic, comparisons, `&`, `|`, `ifelse()`, `min()`, `max()`, `round()`,
#' `floor()`, `ceiling()`, `exp()`, `log()`, `sqrt()`, `abs()`, `plogis()`, and your own functions
#' made of those. For a covariate with several classes, give their labels:
#' `zone ~ ifelse(total < 150, "closed", "open")`.
#'
#' A count is lognormal about the truth, as in [population-observations]:
#' \deqn{\textrm{counted} = x\,e^{\sigma z}, \qquad \sigma^2 = \log(1 + \textrm{cv}^2), \qquad z
#' \sim \mathrm{N}(0, 1).} All rules and scenarios get the same error \eqn{z} for a quantity in a
#' year, so that they are compared fairly. Even the first decision rests on such a simulated count,
#' and not on your real last one: to fix next year's quota, write `ifelse(year == 2025, 120, ...)`.
#' For a survey that misses a fifth of the animals, write `0.8 * counted(total, cv = 0.1)`.
#'
#' A rule replaces the hunt or the covariate that it names; all else goes on. A negative number is
#' taken as 0, and a share over 1 as 1, and a note says how often. A rule that names something
#' unknown, looks into the future or gives no number is an error.
#'
#' # Objectives
#' `threshold` and `target` may name any stage, species or quantity, or an outcome: a year's
#' `harvest`, or the total so far of `cost` and the like. Define a new quantity in `where`.
#'
#' | Write | The objective is to | Its chance, in `tidy(x, "options")` |
#' |---|---|---|
#' | `threshold = c(total = 5000, bulls_per_cow = 0.2)` | Stay at or above each, in every year | `p.stays.total` |
#' | `threshold = list(wolves = c(5, 40))` | Stay within a range, in every year | `p.stays.wolves` |
#' | `target = c(total = 7000)` | Reach it in some year. In a search, to end at or above it. | `p.reaches.total` |
#' | `target = list(total = c(6000, 8000))` | End within a range; `Inf` leaves it open above | `p.ends.total` |
#'
#' `p.all` is the chance of meeting them all. To give each herd its own objective, name the herds:
#' `list(total = list(north = c(900, 1200), south = c(400, 600)))`. The same goes for `costs`,
#' `success` and `wounding`.
#'
#' # Tags, wounding and costs
#' A scenario's `removals` and `shares` are animals brought home. With `wounding = 0.1`, ten more
#' die for each hundred of those, in every hunt after the data. With
#' `success = c(antlerless = 0.4)`, 40% of tags are filled:
#' \deqn{\textrm{deaths} = (1 + \textrm{wounding}) \times \textrm{harvest}, \qquad
#' \textrm{tags} = \textrm{harvest sought} / \textrm{success}.}
#' A scenario may then give `tags` in place of `removals`. Success is the same in every year, though
#' real hunters do worse as the herd shrinks. Leave `wounding` out if the fit's `removals` allow for
#' it. If they do not, the fitted survival may hold the past hunts' wounding, so that it is partly
#' counted twice.
#'
#' `costs` has a price for each thing done. It may name a treatment (for a year of it, or for one
#' unit of a dose); a hunt, stage or species (for an animal taken); `releases` (for an animal);
#' `tags` (negative for a fee; for one hunt's, as in `tags.antlerless`); and `counts` (for a year in
#' which a rule needs a count). A scenario may also have a yearly `cost` of its own. Costs are added
#' up with no discounting.
#'
#' # Outcomes
#' | Term | Is |
#' |---|---|
#' | `harvest` | The prey brought home in an average year. It is also given for each stage, as `harvest.bull`, or for each hunt that stages share, as `harvest.antlerless`. |
#' | `swing` | The harvest's mean change from one year to the next, as a share of its mean. 0 is steady. |
#' | `tags` | The tags issued in an average year, split in the same way |
#' | `removed.wolves` | Predators removed, in all |
#' | `released` | Animals released, in all |
#' | `years.wolf_control` | Years of a treatment. If a column of two values is not named like a treatment, the value that it began with counts as untreated. |
#' | `cost` | The cost, in all |
#'
#' Each is a mean over the paths, with limits that hold 95% of them. `tidy(x, "outcomes")` and
#' `plot(x, "outcomes")` give them year by year.
#'
#' # Options side by side
#' `tidy(x, "options")` and `plot(x, "options")` have the chance of each objective, that of not
#' dying out (`p.survives.total`), and the outcomes. An option is `beaten` if another, named in
#' `beaten.by`, is at least as good in all those ways, and better in some. More harvest is better;
#' more swing, predators removed, releases, treatment and cost are worse. Two options count as equal
#' if they differ by under 1 point in a chance or the swing, under 1% in an amount, or under two
#' Monte Carlo errors. Choosing among the options that are left is a matter of values, which the
#' package leaves to you. The table knows only the objectives given, and only the years forecast: a
#' rule may look good by running the herd down at the end.
#'
#' With several herds, `tidy()` judges each herd apart, and the printed table and the plot all of
#' them together.
#'
#' @inherit forecast-population source
#' @example inst/examples/fit.R
#' @examples
#' # Keep over 100 animals. A year of control costs 250,000, and a count 30,000. The last option
#' # treats only after a count, good to about 10%, finds under 170.
#' options <- forecast(fit,
#'   threshold = 100, costs = c(wolf_control = 250000, counts = 30000), seed = 1,
#'   scenarios = list(
#'     always = list(wolf_control = 1), never = list(wolf_control = 0),
#'     when_low = list(wolf_control ~ counted(total, cv = 0.1) < 170)
#'   )
#' )
#' options
#' plot(options, "options")
#' @name decisions
#' @aliases counted rules
#' @concept harvest control rule
#' @concept management strategy evaluation
#' @concept structured decision making
#' @concept consequence table
#' @concept hunter success
#' @concept wounding loss
NULL
