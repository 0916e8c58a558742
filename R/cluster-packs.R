# Packmates' clusters at one place, and the days for which each animal and pack was monitored.

# An animal with no pack is one of its own.
pack_or_animal <- function(pack, animal) ifelse(is.na(pack), animal, pack)

# The pack at some of the `tracks`' fixes.
pack_at <- function(fixes, packs, tracks, read) {
  animal <- plain_text(read$animals)[tracks$animal[fixes]]
  pack_or_animal(label_text(packs[tracks$rows[fixes]], "pack"), animal)
}

# Each cluster's site, where those of one `track` that meet in place and time share theirs.
shared_sites <- function(table, track, degrees, rule) {
  sorted <- order(track, table$start)
  table <- take_rows(table, sorted)
  sites <- join_points(as.list(table), track[sorted], degrees, rule, weight = table$fixes)
  sites$cluster[sorted] <- sites$cluster
  sites
}

join_packmates <- function(found, packs, tracks, read, rule) {
  table <- found$table
  if (nrow(table) == 0) {
    return(replace(found, "table", list(new_table(!!!table, pack = "", animals = 1L))))
  }
  table$pack <- pack_at(table$first, packs, tracks, read)
  sites <- shared_sites(table, sorted_codes(table$pack), read$degrees, rule)
  site <- sites$cluster
  row_with_most <- function(x) {
    sorted <- order(site, -x)
    sorted[!duplicated(site[sorted])]
  }
  joined <- take_rows(table, row_with_most(table$fixes))
  for (name in c("all_fixes", "nights", "successes", "attempts")) {
    joined[[name]] <- as.vector(rowsum(table[[name]], site))
  }
  joined$start <- table$start[row_with_most(-table$start)]
  joined$end <- table$end[row_with_most(table$end)]
  joined$returns <- table$returns[row_with_most(table$returns)]
  joined$animals <- tabulate(site[!duplicated(site + max(site) * as.double(table$animal))])
  joined[c("x", "y")] <- sites[c("x", "y")]
  list(cluster = site[found$cluster], table = joined)
}

doubt_companions <- function(table, degrees, rule) {
  if (length(unique(table$animal)) < 2) {
    return()
  }
  site <- shared_sites(table, rep(1L, nrow(table)), degrees, replace(rule, "window", 0))$cluster
  shared <- site %in% site[table$animal != table$animal[match(site, site)]]
  if (sum(shared) > max(0.15 * nrow(table), 4)) {
    doubt_sheet(c(
      "{format_percent(mean(shared))} of the clusters are at the same place and time as another
        animal's, so one kill may count more than once.",
      i = "If they hunt together, name their pack or family in {.arg pack}."
    ), "predation_companions")
  }
}

# Each animal's runs of fixes with no long gap. A run also ends where the animal changes its pack.
monitored_periods <- function(tracks, read, packs, max_gap) {
  who <- tracks$animal
  if (!is.null(packs)) {
    who <- who + length(read$animals) * as.double(match(packs, packs))[tracks$rows]
  }
  periods <- joined_spans(who, tracks$seconds, tracks$seconds, 86400 * max_gap)
  periods$animal <- tracks$animal[periods$first]
  periods$who <- if (is.null(packs)) {
    plain_text(read$animals)[periods$animal]
  } else {
    pack_at(periods$first, packs, tracks, read)
  }
  periods
}

# A pack is monitored while any of its collars is. Times are days on the clock of `tz`.
pack_periods <- function(periods, tz, max_gap) {
  periods[c("from", "to")] <- lapply(periods[c("from", "to")], clock_days, tz)
  merged_periods(periods, max_gap)
}

pack_members <- function(periods, read) {
  unique(new_table(animal = plain_text(read$animals)[periods$animal], who = periods$who))
}

merged_periods <- function(periods, gap) {
  periods <- take_rows(periods, order(sorted_codes(periods$who), periods$from))
  joined <- joined_spans(periods$who, periods$from, periods$to, gap)
  new_table(who = periods$who[joined$first], from = joined$from, to = joined$to)
}

days_table <- function(periods, tracks, read) {
  count <- length(read$animals)
  first <- periods$from[match(seq_len(count), periods$animal)]
  last <- rev(periods$to)[match(seq_len(count), rev(periods$animal))]
  days <- cell_sums(periods$to - periods$from, periods$animal, count)[, 1] / 86400
  fixes <- tabulate(tracks$animal, count)
  new_table(
    animal = read$animals, start = .POSIXct(first, read$tz), end = .POSIXct(last, read$tz),
    days = days, gap_days = pmax((last - first) / 86400 - days, 0), fixes = fixes,
    success_share = fixes / tracks$tried, interval_hours = tracks$interval / 3600
  )
}
