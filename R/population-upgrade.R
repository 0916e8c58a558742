# Brings a fit that an earlier release saved up to the present format. Everything that takes a fit
# from the user calls this first.

current_fit <- function(fit) {
  format <- fit$units[[1]]$format %||% 2L
  if (format > unit_format) {
    stop_input("This fit was saved by a later version of predation: update the package to use it.")
  }
  if (format == 2) fit <- from_format_2(fit)
  fit
}

from_format_2 <- function(fit) {
  stages <- length(fit$spec$stages)
  fit$spec$group <- rep(1L, stages)
  fit$spec$sizes <- fit$spec$size
  fit$spec$process_sd <- rep(fit$spec$process_sd, stages)
  unlagged <- any(vapply(fit$units, is_lagged, logical(1))) && is.null(fit$spec$functions$lag)
  if (unlagged) fit$spec$functions$lag <- `environment<-`(function(x, ...) x, baseenv())
  fit$units <- lapply(fit$units, function(unit) {
    targets <- rep(NA_integer_, nrow(unit$parameters))
    targets[unit$year_sd] <- match(unit$parameters$rate[unit$year_sd], unit$parameters$term)
    targets[unit$herd_sd] <- unit$herd_target
    unit$blocks <- block_table(unit$parameters, targets, fit$spec)
    unit$latent <- blocks_from_herds(unit)
    unit$streams <- lapply(unit$streams, stream_from_format_2)
    notes <- setdiff(squish(unit$doubts), data_doubts(unit, fit$spec)$text)
    notes <- c(
      if (unlagged) "Version 0.2.0 made this fit, and its lag() moved nothing: fit it again.",
      notes[!startsWith(notes, "No count gives the size")]
    )
    notes <- c(notes, unlist(lapply(unit$streams, `[[`, "notes")), groups_note(fit$spec))
    unit$doubts <- rbind(new_doubts("saved", notes), data_doubts(unit, fit$spec))
    unit[c("year_sd", "herd_sd", "herd_target", "coefficients")] <- NULL
    c(unit, list(linear = list(), format = 3L))
  })
  fit
}

# Each herd had one matrix: its herd effects, and then each year's stages and year effects.
blocks_from_herds <- function(unit) {
  once <- sum(!unit$blocks$yearly)
  yearly <- sum(unit$blocks$yearly)
  latent <- lapply(seq_len(once + yearly), function(block) {
    do.call(cbind, lapply(unit$latent, function(herd) {
      herd[, if (block <= once) block else seq(block, ncol(herd), by = yearly), drop = FALSE]
    }))
  })
  setNames(latent, unit$blocks$name)
}

stream_from_format_2 <- function(stream) {
  family <- if (is.null(stream$code)) stream$family else "collar_hazard"
  sized <- !family %in% c("poisson", "negative_binomial", "at_least")
  spread <- family %in% c("beta_binomial", "negative_binomial")
  list(
    name = stream$name, family = family, y = matrix(stream$y, dimnames = list(NULL, stream$name)),
    arguments = unname(stream[c("mean", "size", "spread")][c(TRUE, sized, spread)]),
    size_known = stream$size_known, notes = stream$notes
  )
}

# A forecast of format 2 had its doubts in words alone.
forecast_doubts <- function(forecast) {
  if (is.data.frame(forecast$doubts)) {
    return(forecast$doubts)
  }
  with_no_scenario(new_doubts("saved", as.character(forecast$doubts)), forecast)
}
