#' Treatments, weather, years and herds in a population model
#'
#' A rate is the same in every year and herd, unless it has a formula in the `effects` of
#' [fit_population()]. For example, `survival ~ wolf_control + (1 | year)` lets survival differ
#' under wolf control, and also have good and bad years. The [glossary][predation-glossary] explains
#' the words, and [population-equations] has the equation.
#'
#' | On the right of `~` | Lets the rate |
#' |---|---|
#' | `wolf_control`, `snow` | Change with a column of numbers |
#' | `zone` | Differ between the classes of a column. Each is compared with the first. |
#' | `snow * zone` | Change with both, with another effect of snow in each zone |
#' | `total`, `log(adult)` | Change with a stage or a `where` quantity: density dependence |
#' | `lag(wolf_control, 2)`, `lag(total, 1)` | Change with the same herd's value so many years before. Years before the data have the first year's value, or for a column the `default =` that you give. |
#' | \code{(1 | year)} | Have good and bad years |
#' | `ar1(year)` | Have good and bad years that come in runs |
#' | `free(year)` | Be estimated for each year alone, from that year's data and the rate's prior |
#' | \code{(1 | herd)} | Differ between herds, which are then pooled |
#' | \code{(wolf_control | herd)} | Differ between herds, as does the effect of wolf control |
#'
#' # What an effect is measured from
#' A rate's prior, and its printed estimate, are for an ordinary year. That is a year with:
#' * each covariate at 0, such as no treatment;
#' * any covariate that never comes to 0, such as snow depth or the year, at its mean;
#' * the herd at its usual size; and
#' * each switch off. A *switch* is a column with just two values. It is off at 0, "no" or the like,
#'   and otherwise at the value that came first in time. To choose, make it a factor whose first
#'   level is "off".
#'
#' `tidy(fit, "effects")` gives each effect in plain units, such as survival with and without the
#' treatment.
#'
#' # Good and bad years
#' Give `(1 | year)` to any rate whose treatment you want to judge. The fit estimates how much years
#' differ, as `sd(survival)`, and pulls a year with few data towards the others.
#'
#' Use `ar1(year)` if a bad year tends to follow a bad year. The correlation between one year and
#' the next is named `ar1(survival)`.
#'
#' With `free(year)`, no year is pulled towards the others. The rate and the SD that are reported
#' are those of years like the fitted ones, and are less sure where those are few. A year with no
#' data has only the prior, which widens both. Do not use it with a covariate: the effect would
#' depend on how wide you made the prior.
#'
#' # Several herds
#' Neighbouring herds share their weather. So for pooled herds, `(1 | year)` adds two year effects:
#' one that all the herds share, whose SD is `sd(survival | year)`, and one for each herd, whose SD
#' is `sd(survival)`. `ar1(year)` does the same. For herds that share nothing, write
#' `(1 | herd:year)` or `ar1(herd:year)`. With `free(year)` all the herds have the same years; add
#' `(1 | herd:year)` to let them differ.
#'
#' **Untreated herds are controls.** Suppose that winters became milder just as wolf control began.
#' Every herd would do better, treated or not. So where some pooled herds are treated in a year and
#' others are not, the effect is estimated by comparing them within that year. The printed notes say
#' how many years the comparison rests on.
#'
#' To do that, the model adds a covariate: the treatment's mean over the herds in each year
#' (Mundlak's device). You will see it as `survival:mean(wolf_control | year)`. It takes up whatever
#' those years did to all the herds, so do not read it as an effect of the treatment. Nobody knows
#' whether that will last, so each path of a forecast holds it at its value in one year of the data.
#' No such covariate is added for weather, or with `(1 | herd:year)` alone.
#'
#' @name population-effects
#' @concept random effect
#' @concept density dependence
#' @concept BACI
NULL
