#' @section Options:
#' * `predation.threads`: the default number of threads, 2. Results never depend on it.
#' * `predation.max_memory`: the most memory, in bytes, that one call may plan to use; 4e9 unless
#'   set. A larger job is refused before it starts.
#'
#' @section Random numbers:
#' With `seed = NULL` a seed is taken from R's generator, so [set.seed()] works. A given `seed`
#' leaves R's generator as it was. Each replicate has a stream of its own, so the first 100
#' replicates of a long run are those of a run of 100.
#'
#' @section Conditions:
#' Errors inherit `predation_error`, warnings `predation_warning` and messages
#' `predation_message`.
#' @keywords internal
#' @useDynLib predation, .registration = TRUE, .fixes = "C_"
#' @importFrom rlang .data %||% :=
#' @importFrom stats setNames
"_PACKAGE"

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance
