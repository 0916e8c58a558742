# The most fixes and animals that are taken; see ?predation.

most_fixes <- 1e7
most_collared <- 1000
most_window_fixes <- 10000

check_fix_count <- function(count) {
  if (count > most_fixes) {
    stop_input(c(
      "This takes up to {format_count(most_fixes)} fixes, not {format_count(count)}.",
      i = "Thin them, or take a few animals at a time."
    ), "predation_too_large")
  }
}

# Each animal's total is set against every other's, since one fit serves them all.
check_collared_count <- function(count, column) {
  if (count > most_collared) {
    stop_input(c(
      "This takes up to {format_count(most_collared)} animals, and {.field {column}} has
        {format_count(count)}.",
      i = "Is that the column that names the animals? If so, take one study area at a time."
    ), "predation_too_large")
  }
}

# A fix with no neighbour is compared with every later one in its window.
check_window_fixes <- function(tracks, read, window) {
  first <- seq_len(max(length(tracks$animal) - most_window_fixes, 0))
  last <- first + as.integer(most_window_fixes)
  soon <- which(tracks$seconds[last] - tracks$seconds[first] <= 86400 * window)
  crowded <- soon[tracks$animal[soon] == tracks$animal[last[soon]]]
  if (length(crowded) > 0) {
    stop_input(c(
      "An animal may have {format_count(most_window_fixes)} fixes in one {.arg window}, and
        {.val {plain_text(read$animals)[tracks$animal[crowded[1]]]}} has more.",
      i = "Thin the fixes, say to one in five minutes, or shorten {.arg window}, which is in days."
    ), "predation_too_large")
  }
}
