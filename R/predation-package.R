#' @section Options:
#' Set these with [options()], as in `options(predation.threads = 4)`.
#'
#' * `predation.threads`: how many of the processor's cores to use. It is 2, unless the environment
#'   variable `OMP_NUM_THREADS` is set. Results never depend on it. Within
#'   [parallel::mclapply()], each worker uses one. A fit runs two or four of its chains at once on
#'   each core, so with the default four chains it gains nothing from more than two.
#' * `predation.max_memory`: the most memory, in bytes, that one call may plan to use; 4e9 (4 GB)
#'   unless set. A larger job is refused before it starts.
#'
#' @section Using several computers:
#' With `threads = "future"`, or `options(predation.threads = "future")`, Monte Carlo runs,
#' bootstraps, sensitivity designs, calibration, forecasts, and herds that are fitted apart go to
#' the workers of your `future::plan()`, one thread each. The results are those of one computer.
#' Every worker needs this package installed. On Slurm, use
#' `plan(future.batchtools::batchtools_slurm)`. Sending work has a cost, so this pays only for jobs
#' of many seconds. Pooled herds are one job, which the workers cannot share.
#'
#' @section Limits:
#' A larger job is refused at once, with an error that names the limit.
#'
#' | What | At most |
#' |---|---|
#' | Draws or replicates | 2.1e9, and what fits the memory limit |
#' | Stages | 2,000 in a matrix model; 500 in a simulator |
#' | A fitted population model | 50 stages, 200 parameters besides those that pooling adds, 500 years a herd, 500 herds, and 1e6 draws in each of 64 chains |
#' | Its surveys | 50 a year |
#' | A community | 20 species and 50 links between predator and prey, within the limits of a fitted model |
#' | Marked animals | 1 million rows, each of which may stand for many animals; 100 years, 50 ages and 500 herds |
#' | GPS fixes | 10 million, of 1,000 animals; 10,000 of one animal within the `window` |
#' | Years in a forecast | 1,000 |
#' | Rules in a forecast | 100 in each scenario; and as many scenarios as fit the memory limit |
#' | A monitoring plan | 100 years, and 100,000 studies of each design |
#' | Terms in a formula or a rule | 1,000, in brackets or calls up to 25 deep; but 8 deep for `pmin()`, `pmax()`, `abs()` and your own functions |
#' | Nodes on each axis of mass | 1,000 |
#' | Years in a run | 1e6 |
#' | Causes of death | 50 |
#' | Rows of data | What fits the memory limit: tens of millions |
#' | A file for [read_field_data()] | A fortieth of the memory limit: 100 MB. For a workbook a tenth, once unpacked: 400 MB |
#' | Data for [fit_herd()] | 60 sheets or files, of 5 million cells each. In all, 10 MB of text or `.xls`, or `.xlsx` that unpacks to 50 MB |
#' | The page, [predation_app()] | Within those, 6 files of 5 MB, and 50 herds with 1,500 years between them; 50 years ahead; 8 browser tabs |
#'
#' An `.xlsx` workbook is a compressed file, and unpacks to about ten times its size on disk.
#'
#' Below these, time and memory grow about in step with the job, except in the sampling of a
#' population model. That grows in step with the years and the herds, but with the square of the
#' stages, and faster than the species and links of a community. A model that is hard to sample also
#' takes more steps, or more attempts. [predation-validation] gives the times at the limits.
#'
#' @section Random numbers:
#' With `seed = NULL` a seed is taken from R's generator, so [set.seed()] works. A given `seed`
#' leaves R's generator as it was. Each replicate has a stream of its own, so the first 100
#' replicates of a long run are those of a run of 100.
#'
#' On one system, a seed gives identical results on any number of threads or workers. Between
#' systems the uniform random numbers are the same and the compiler may not fuse arithmetic, but
#' `exp()`, `log()` and linear algebra can round differently. Results then differ in their last
#' digits, or by Monte Carlo error where a run magnifies small differences.
#'
#' @section Tables:
#' `summary()` prints a result with no table cut short.
#' Every result has `tidy()`, which takes broom's `conf.int` and `conf.level`. A fit's `glance()` is
#' one row, with `nobs`, and its `augment()` gives the data with `.fitted` values.
#' `modelsummary::modelsummary()` tabulates fits, if the broom package is installed. A result keeps
#' only the columns that it used, though [aicc_table()] keeps your own fits whole. As in base R,
#' `update()` of a hazard model or a response runs its call again, on the data as they now are.
#'
#' @section Conditions:
#' For [tryCatch()], errors have the class `predation_error`, warnings `predation_warning` and
#' messages `predation_message`.
#' @keywords internal
#' @useDynLib predation, .registration = TRUE, .fixes = "C_"
#' @importFrom rlang .data %||% :=
#' @importFrom stats getCall model.frame setNames
"_PACKAGE"

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

#' @importFrom generics forecast
#' @export
generics::forecast
