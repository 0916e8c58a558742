#' A page in your browser, from workbook to briefing
#'
#' Opens a page that needs no code. It is also in RStudio's Addins menu, and `make app` starts it.
#' It offers to install any packages that it lacks, and then needs no network.
#'
#' 1. **Data.** Try an example, get a template, or upload your own files; see [herd_template()].
#' 2. **Check.** See the data as they were read, and any doubts, by sheet and row.
#' 3. **Result.** [fit_herd()] runs in the background, and can be cancelled. Then [check_effect()]
#'    tests any treatment against other explanations.
#' 4. **Options.** Compare up to five with carrying on as now: treatments, quotas, predator removal
#'    and releases, in every year, for some years, or as the count decides. A quota may be a share
#'    \eqn{p} of last year's count above a floor, \eqn{p \max(\textrm{count} - \textrm{floor}, 0)}:
#'    10% above a floor of 300 is 20 animals after a count of 500. See [decisions].
#' 5. **Download** the [briefing][write_report], the tables, the fit, and an R script that repeats
#'    it all.
#'
#' If you change the data or the model, the page hides the old result, so that you cannot mistake it
#' for the new one. You can go back to the last fit until another is done. An upload stops a fit
#' that is under way, but one that cannot be read loses no result. Nothing is kept once a tab is
#' closed or reloaded, so download what you need. The same data always give the same result, since
#' the page's `seed` is always 1.
#'
#' # Safety and limits
#' **A formula is R code.** Run a script or a model's formulas, or open an `.rds` file, only if you
#' trust whoever made it. The page takes none of those. It builds its formulas from its own
#' controls, and reads an upload only as a table. What you type stays text.
#'
#' Only this computer can reach the page, unless you change `host`. It has no password. Browser tabs
#' share no data, and each has an R process of its own.
#'
#' The page stops reading after a minute, a forecast after 5, a fit after 15 and a test after 30. In
#' R there is no time limit. [predation-package] lists how many files and herds each takes.
#'
#' @param host Character. The address to listen on.
#' @param port Integer. The port; by default any that is free.
#' @param browse Logical. Whether to open your browser.
#' @param run Logical. `FALSE` returns the page without starting it, as a Shiny server wants it.
#' @return Nothing, once you stop it; with `run = FALSE`, a Shiny app.
#' @inherit forecast-population source
#' @examplesIf rlang::is_installed(c("shiny", "bslib", "callr", "readxl", "writexl"))
#' app <- predation_app(run = FALSE)
#' if (interactive()) predation_app()
#' @concept Shiny
#' @concept graphical interface
#' @export
predation_app <- function(host = "127.0.0.1", port = NULL, browse = interactive(), run = TRUE) {
  if (!rlang::is_string(host) || !grepl("^[0-9a-fA-F.:]+$", host)) {
    stop_desk("`host` must be an address of this computer, such as \"127.0.0.1\".")
  }
  if (!is.null(port) && !(rlang::is_scalar_integerish(port) && port %in% 1:65535)) {
    stop_desk("`port` must be a whole number from 1 to 65535, or NULL for any that is free.")
  }
  # With no browser to open, shiny still prints the address.
  browse <- if (check_desk_flag(browse, "browse")) {
    function(url) try(utils::browseURL(url))
  } else {
    FALSE
  }
  run <- check_desk_flag(run, "run")
  check_packages(
    c("shiny", "bslib", "callr", "readxl", "writexl", "base64enc", "htmltools"), "for the page"
  )
  app <- shiny::shinyApp(
    page_layout(), page_server(),
    onStart = function() {
      usual <- options(shiny.maxRequestSize = page_limits$megabytes * 2^20)
      shiny::onStop(function() options(usual))
    },
    options = list(host = host, port = port, launch.browser = browse), enableBookmarking = "disable"
  )
  if (!run) {
    return(app)
  }
  if (!host %in% c("127.0.0.1", "::1")) {
    warn_desk("The page has no password. Anyone who can reach this address can use it.")
  }
  rlang::inform("To stop the page, press Esc in RStudio, or else Ctrl-C.", "predation_message")
  invisible(shiny::runApp(app, port, browse, host))
}

page_limits <- list(
  megabytes = 5, files = 6, herds = 50, rows = 1500, years = 50, tabs = 8,
  seconds = c(read = 60, fit = 900, forecast = 300, check = 1800)
)

# Tabs have only their number in common, since each has an R process.
page_server <- function() {
  open <- 0
  function(input, output, session) {
    if (open >= page_limits$tabs) {
      output$refusal <- shiny::renderText(paste(
        "The page is open in", page_limits$tabs, "tabs, which is its limit. Close one, and reload."
      ))
      return()
    }
    open <<- open + 1
    session$onSessionEnded(function() open <<- open - 1)
    serve_tab(input, output, session)
  }
}
