# An R process that works for one browser tab, so that the page stays alive and the work can be
# stopped at any point. It does one job at a time, and keeps its files in the tab's folder.

new_worker <- function(folder) {
  worker <- new.env(parent = emptyenv())
  worker$folder <- folder
  worker$progress <- tempfile("progress", folder)
  worker
}

# R takes a second to start and load the package, so this is done ahead of need.
wake_worker <- function(worker) {
  if (is.null(worker$process)) {
    # Compiling what runs only once or twice takes longer than running it.
    options <- callr::r_session_options(
      env = c(callr::rcmd_safe_env(), TMPDIR = worker$folder, R_ENABLE_JIT = 0),
      user_profile = FALSE,
      load_hook = quote(loadNamespace("predation"))
    )
    worker$process <- callr::r_session$new(options, wait = FALSE)
  }
}

stop_worker <- function(worker) {
  if (!is.null(worker$process)) worker$process$kill()
  worker$process <- NULL
  worker$job <- NULL
}

# A job has a `step`, which names the function that does it, its `arguments`, and a `key`.
give_job <- function(worker, job) {
  if (!is.null(worker$job)) stop_worker(worker)
  wake_worker(worker)
  unlink(worker$progress)
  worker$job <- c(job, list(began = Sys.time(), sent = FALSE))
}

# NULL while the work goes on. Then its `value`, or the text of its `error`.
poll_worker <- function(worker) {
  job <- worker$job
  limit <- page_limits$seconds[[job$step]]
  if (difftime(Sys.time(), job$began, units = "secs") > limit) {
    stop_worker(worker)
    return(list(error = paste(
      "This took over", limit, "seconds, the page's limit, and was stopped.",
      "Try fewer herds, or use fit_herd() in R, which has no time limit."
    )))
  }
  reply <- tryCatch(exchange_with(worker), error = function(error) list(code = 500))
  if (isTRUE(reply$code >= 500) || !is.null(reply$error)) {
    stop_worker(worker)
    return(list(error = "The background R stopped. It may have run out of memory."))
  }
  if (!isTRUE(reply$code == 200)) {
    return(NULL)
  }
  worker$job <- NULL
  reply$result
}

exchange_with <- function(worker) {
  process <- worker$process
  reply <- if (process$poll_process(0) == "ready") process$read()
  if (!worker$job$sent && process$get_state() == "idle") {
    arguments <- list(worker$job$step, worker$job$arguments, worker$progress, worker_options())
    process$call(do_job, arguments, package = TRUE)
    worker$job$sent <- TRUE
  }
  reply
}

worker_options <- function() list(predation.threads = getOption("predation.threads", 2))

# The share done, or NA if the job cannot tell.
worker_share <- function(worker) {
  if (!file.exists(worker$progress)) {
    return(NA_real_)
  }
  as.double(utils::tail(c(NA, readLines(worker$progress, warn = FALSE)), 1))
}

# This runs in the worker.
do_job <- function(step, arguments, progress, options) {
  rlang::local_options(!!!options, cli.width = 10000, cli.num_colors = 1)
  shown <- -1
  tell <- function(share, text) {
    share <- round(share, 2)
    if (share != shown) cat(sprintf("%.2f\n", share), file = progress, append = TRUE)
    shown <<- share
  }
  job <- switch(step,
    read = read_job,
    fit = function(...) fit_job(..., progress = tell),
    forecast = forecast_job,
    check = check_job
  )
  tryCatch(list(value = hushed(do.call(job, arguments, quote = TRUE))), error = function(error) {
    list(error = error_text(error))
  })
}

error_text <- function(error) {
  lines <- c(rlang::cnd_header(error), if (inherits(error, "rlang_error")) error$body)
  one_line(gsub("\n[i!*x\u2139\u2022\u2716] ", " ", cli::ansi_strip(paste(lines, collapse = " "))))
}
