#' The grass, elk and wolf model of Passoni et al. (2023)
#'
#' The northern range of Yellowstone, as a [bioenergetic_model()], which gives the equations.
#'
#' **The parameter values are a reconstruction, not the authors'.** Their table was not available.
#' `tidy()` labels each value as stated in the paper, found in other literature, assumed or
#' calibrated. The calibrated ones were fitted to the published equilibria, so agreement with those
#' is no evidence for the model.
#'
#' The equations are the paper's, so the wolves are not rationed, and in May they eat more elk than
#' die. `update(passoni_2023(), ration_predators = TRUE)` forbids that.
#'
#' There are three sets of `parameters`, each fitted on its own scheme:
#'
#' | Set | Scheme | Use it |
#' |---|---|---|
#' | `"calibrated"` | resolved | For all new work |
#' | `"0.1.0"` | integrated | To repeat results from that version |
#' | `"reference"` | moment | Only to test against: its results depend on its 25 nodes |
#'
#' If you have the authors' values, put them in a table for [read_parameters()], and give it here
#' with `scheme = "point"`. Keep the default `nodes` for results that you will report.
#'
#' @param wolves Logical. Start with wolves? Without, they can be brought in by [ipm_event()].
#' @param parameters `"calibrated"`, `"0.1.0"`, `"reference"`, or your own table or file.
#' @inheritParams read_parameters
#' @inheritParams bioenergetic_model
#' @return A [bioenergetic_model()].
#' @inherit ipm_vegetation source
#' @seealso `vignette("bioenergetics")`
#' @examples
#' passoni_2023()
#' # The paper's 1,500 months, leaving the first 120 years out of the summary.
#' simulate(passoni_2023(wolves = TRUE), months = 1500, burn_in = 120)
#' @export
passoni_2023 <- function(wolves = TRUE, parameters = "calibrated", scheme = NULL, nodes = NULL,
                         start = NULL) {
  wolves <- preset_choice(wolves, c(TRUE, FALSE))
  if (rlang::is_string(parameters, c("calibrated", "0.1.0", "reference"))) {
    parameters <- utils::read.csv(
      system.file("extdata", paste0("passoni-", parameters, ".csv"), package = "predation")
    )
  }
  model <- read_parameters(parameters, scheme, nodes)
  if (!is.null(start)) model <- update(model, start = start)
  if (wolves || is.null(model$arguments$predator)) {
    model
  } else {
    update(model, predator_start_number = 0)
  }
}
