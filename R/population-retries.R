# Whether to sample again after an attempt that did not converge, and if not, why.

# Whether a slip may be what the sampler struggles with. One odd year among pooled herds is not.
is_spoilt <- function(unit) any(is.na(slips_of(unit$doubts)$year) | nrow(unit$keys) == 1)

# NULL to go on. `before` is the fewest effective draws in the attempt before, and `left` the
# attempts that remain. A first attempt that diverged proves little: the second takes shorter steps.
hopeless_reason <- function(unit, spec, before, left) {
  ess <- least_effective(unit)
  doubted <- is_spoilt(unit)
  # Each attempt doubles the chains' length.
  reach <- ess * 2^left / least_ess
  stuck <- isTRUE(reach < 1 & (ess < 1.3 * before | (reach < 0.5 & left > 0)))
  gross <- doubted && !isTRUE(max(unit$diagnostics$rhat) < 1.2)
  if (!any(stuck, gross, left == 0)) {
    return(NULL)
  }
  if (doubted && ess < least_ess / 4) {
    return("The data that are doubted are the likely cause: check those first.")
  }
  remedy_text(unit, spec) %||% if (stuck) {
    "It failed alike twice, so more draws will not help. Simplify the model, or firm up its priors."
  }
}

remedy_text <- function(unit, spec) {
  rigid <- if (is_hunted_hard(unit) && max(spec$process_sd) == 0) {
    "A heavy hunt ties each year's numbers tightly to the last, which makes sampling hard. Some
      slack usually cures that: try process_sd = 0.05."
  }
  texts <- c(rigid, rival_text(unit, spec))
  if (length(texts) > 0) squish(paste(texts, collapse = " "))
}

rival_text <- function(unit, spec) {
  rivals <- rival_terms(unit, spec)
  if (!is.null(rivals)) {
    paste(
      rivals[1], "and", rivals[2], "both explain the same differences between years, which makes",
      "sampling hard. Keep one: drop that year effect, or the family's spread."
    )
  }
}

# Said at once, since the attempts that follow may take minutes.
mention_rivals <- function(unit, spec, attempts) {
  first <- unit$attempts == 1 && attempts > 1
  text <- if (first && least_effective(unit) < least_ess / (if (is_hunted_hard(unit)) 2 else 8)) {
    remedy_text(unit, spec)
  }
  if (!is.null(text)) {
    inform_user(c("Trying again, more slowly.", i = "{text}"))
  }
}

least_effective <- function(unit) min(or_zero(c(unit$diagnostics$ess, unit$diagnostics$ess.tail)))

# A stream's spread and the year effect of a rate that it measures, if either mixed badly.
rival_terms <- function(unit, spec) {
  diagnostics <- unit$diagnostics
  ess <- setNames(or_zero(pmin(diagnostics$ess, diagnostics$ess.tail)), diagnostics$term)
  streams <- Filter(function(x) spread_term(x) %in% names(ess), unit$streams)
  for (stream in streams[order(ess[vapply(streams, spread_term, "")])]) {
    rates <- intersect(stream_rates(stream, unit, spec), varying_rates(spec))
    sds <- intersect(sprintf("sd(%s)", rates), names(ess))
    pair <- c(spread_term(stream), sds[which.min(ess[sds])])
    if (length(pair) == 2 && min(ess[pair]) < least_ess) {
      return(pair)
    }
  }
}
