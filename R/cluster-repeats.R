# Clusters that repeat a place: packmates at one carcass, and returns to it.

cluster_size_name <- function(table) column_like(names(Filter(is.numeric, table)), "size")

cluster_sizes <- function(x) {
  name <- cluster_size_name(x$table)
  size <- if (is.null(name)) x$x[, min(2, ncol(x$x))] else x$table[[name]]
  replace(size, is.na(size), -Inf)
}

# For each visited cluster, the largest one that has its carcass id, among those with a kill if any
# has. Every other cluster is its own.
lead_clusters <- function(x) {
  lead <- seq_along(x$found)
  packmates <- anyDuplicated(x$who[!duplicated(paste(x$who, x$animal))]) > 0
  if (is.null(x$carcass)) {
    if (packmates && is.null(x$table[["animals"]])) {
      doubt_sheet(c(
        "Packmates have their own clusters, so a carcass counts once for each collar at it.",
        i = "Name the column of carcass ids in {.arg carcass}, or give {.arg pack} to
          {.fn find_clusters}."
      ), "predation_packmates")
    }
    return(lead)
  }
  visited <- which(!is.na(x$found))
  visited <- visited[order(-x$found[visited], -cluster_sizes(x)[visited])]
  lead[visited] <- visited[carcass_codes(x$carcass[visited], if (!x$by_place) x$who[visited])]
  late <- unique(lead[which(abs(x$start - x$start[lead]) > 120 & x$found > 0)])
  if (length(late) > max(0.1 * length(unique(lead[which(x$found > 0)])), 2)) {
    doubt_sheet(c(
      "Many carcass ids, such as {quoted_text(x$carcass[late])}, come again months later, and each
        counts once.",
      i = "If the numbering starts again, write {.code carcass = paste(year, id)}."
    ), "predation_carcass_ids")
  }
  lead
}

# The `share`: each cluster's chance of being the largest at its place, if it was not visited. A
# small cluster is often visited only because a large one is beside it. So visited places are
# weighted by their odds of being missed, which depend on those shares in turn.
separate_places <- function(x) {
  visited <- which(!is.na(x$found))
  is_lead <- as.double(x$lead[visited] == visited)
  open <- is.na(x$found)
  if (all(is_lead == 1) || !any(open)) {
    return(list(share = 1, cv2 = 0))
  }
  leads <- visited[is_lead == 1]
  design <- cbind(x$x, log1p(larger_at_once(x)))
  if (sum(1 - is_lead) < few_events) design <- design[, 1, drop = FALSE]
  share <- rep(1, length(open))
  for (step in 1:15) {
    odds <- unvisited_odds(x, leads, open * share)[match(x$lead[visited], leads)]
    fit <- fit_logit(design[visited, , drop = FALSE], is_lead, odds * sum(odds) / sum(odds^2))
    before <- share
    share <- drop(stats::plogis(design %*% fit$coefficients))
    if (max(abs(share - before)) < 1e-3) break
  }
  list(share = share, cv2 = mean_cv2(is_lead, odds, x$lead[visited]))
}

# How many of its pack's larger clusters each cluster overlaps in time.
larger_at_once <- function(x) {
  size <- rank(cluster_sizes(x), ties.method = "last")
  count <- double(length(size))
  dated <- which(!is.na(x$start))
  for (own in split(dated, x$who[dated])) {
    start <- x$start[own]
    end <- x$end[own]
    sizes <- size[own]
    count[own] <- vapply(seq_along(own), function(k) {
      sum(start <= end[k] & end >= start[k] & sizes > sizes[k])
    }, 0)
  }
  count
}
