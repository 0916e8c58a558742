#' Scenarios for a forecast
#'
#' What a scenario of [forecast][forecast-population] can set, and what happens to all that it
#' leaves alone.
#'
#' # As a list
#' | In the list | Sets |
#' |---|---|
#' | `wolf_control = c(1, 1, 0)` | A covariate: here two years of control, and one without. It shows in the count a year later. |
#' | `survival = 0.9` | A rate, which then has no good or bad years |
#' | `removals = list(adult = 10)` | The number taken from a stage. Or name a sum of stages from `where`, and it is shared among them. `removals = 0` stops all hunting. |
#' | `antlerless = 300` | One of the fit's hunts, by its column of data. It is taken as the fit's `removals` say. |
#' | `shares = list(adult = 0.05)` | The share taken from a stage: here 5% |
#' | `releases = list(adult = c(20, 0, 0))` | The number added to a stage |
#' | `tags = list(adult = 25)` | The tags issued; `success` says what share are filled |
#' | `cost = 50000` | What the scenario costs in a year, beyond any `costs` |
#'
#' Give one value for all the years, one for each year, or one named for each herd. Or give a
#' [rule][decisions] that follows the count. A number and a share in the same year are both taken.
#' Numbers are of the animals in the model's stages: if it follows females, they are females.
#'
#' For a stage model, a scenario may also be a whole set of rates, as from [predator_control()].
#'
#' # As a table
#' A scenario may instead be a data frame with a row for each thing done. A row acts in its own year
#' only. The [simulators][simulate.predation_simulator] take such a table too.
#'
#' | `year` | `action` | `of` | `value` |
#' |---|---|---|---|
#' | 2025 | `"removals"` | A stage; a hunt's column, such as `"antlerless"`; or `"prey"` for all stages alike | 10 |
#' | 2025 | `"shares"` | The same | 0.05 |
#' | 2026 | `"releases"` | A stage | 20 |
#' | 2026 | `"set"` | A covariate or a rate | 1 |
#'
#' To set a whole hunt, name its column. Naming one of its stages sets that stage alone, and the
#' hunt of its other stages goes on as before, on top. Tags can be given only in a list.
#'
#' Or it may have a row for each `year`, and a column for each covariate or rate, in which a blank
#' sets nothing. Its columns `harvest` and `harvest_rate` are then the number and the share taken
#' from all stages alike.
#'
#' Add a column of herds to give each herd its own rows. A column of `notes` is not read. If the
#' model has several [groups of stages][population-equations], name the stages, since `"prey"` and
#' `harvest` would be unclear.
#'
#' # When an action shows
#' As in the data, a year's removals come before its count, and its rates lead to the next year's
#' count. So animals taken in 2025 are missing from the count of 2025, but a treatment that stops in
#' 2025 first shows in the count of 2026. (A simulator counts first, and shows both in 2026.)
#'
#' A stage model has no data to follow. Its scenarios begin in the year after `start`, and both the
#' removals and the rates of 2025 show in the count of 2025.
#'
#' # What goes on
#' **Hunts.** Each stage's hunt goes on at the mean number of the last three years that are not
#' blank, unless the last two had none. So a scenario that sets the hunt of cows leaves that of
#' bulls going. A hunt that is shared among stages goes on as one, until a scenario sets any of
#' them. Releases go on only if they came in all three years.
#'
#' **Management**, such as a treatment or a dose, stays as it was in the last year.
#'
#' **The environment**, such as snow, is drawn at random: each year of each path takes all such
#' covariates from one year of the herd's data. A year that has been drawn is a little more likely
#' to be drawn again (Polya's urn), since a short record leaves it unsure how common each kind of
#' year is. Runs of hard winters, and winters worse than any on record, are not drawn: set those in
#' a scenario.
#'
#' Say which covariates are environment in `environment`. Otherwise the package judges by a column's
#' name, such as `snow` or `wolves_removed`, and by whether it lasts for years on end or changes
#' from year to year. If it cannot tell, as for a measurement that drifts, it keeps the last value
#' and warns.
#'
#' **Past years**, with `from`, stay as they were unless the scenario sets them. What it takes
#' replaces the recorded hunt, and what it releases replaces the recorded release. In a list,
#' `removals` and `shares` replace both, since the fit's `removals` hold both.
#'
#' # Predators and prey
#' For a [community_model()], name a species to act on all its stages alike.
#' `list(shares = list(wolves = 0.4))` culls 40% of the wolves each year, and `releases` brings them
#' back. Where few are left, the share is each animal's chance of being taken. A predator that is
#' only a column of the data is set as a covariate is, and otherwise stays as it last was. In a
#' table, `"prey"` and `"predators"` will do if there is one species of that kind.
#'
#' Each species has its own results, so `threshold` and `target` must name theirs, as in
#' `c(wolves = 5, moose = 500)`.
#'
#' If a scenario differs from the baseline only in the removal of one predator, the result has the
#' prey `gained` for each predator removed. That is the extra prey in the last year, divided by all
#' the extra predators removed until then. It grows with `years`, since the prey that were saved go
#' on to breed.
#'
#' @name forecast-scenarios
#' @concept management scenario
NULL
