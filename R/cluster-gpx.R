#' @rdname find_clusters
#' @param x A result of `find_clusters()`, or some rows of its `tidy()` table.
#' @param path Character. The GPX file to write.
#' @param overwrite Logical. May an existing file be replaced?
#' @export
write_gpx <- function(x, path, overwrite = FALSE) {
  check_given(x, "x")
  table <- check_table(if (inherits(x, "predation_clusters")) tidy(x) else x, "cluster", "x")
  if (!all(axis_names(TRUE) %in% names(table))) {
    stop_input(c(
      "A GPX file needs each cluster's {.field longitude} and {.field latitude}.",
      i = "For projected coordinates, give {.arg utm_zone} to {.fn find_clusters}."
    ))
  }
  longitude <- wrap_degrees(round(check_numbers(table$longitude, -180, 360, arg = "longitude"), 6))
  latitude <- check_numbers(table$latitude, -90, 90, arg = "latitude")
  about <- xml_text(waypoint_text(table))
  lines <- c(
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>",
    "<gpx version=\"1.1\" creator=\"predation\" xmlns=\"http://www.topografix.com/GPX/1/1\">",
    sprintf(
      "  <wpt lat=\"%.6f\" lon=\"%.6f\"><name>%s</name><cmt>%s</cmt><desc>%s</desc></wpt>",
      latitude, longitude, xml_text(text_column(table, "cluster")), about, about
    ),
    "</gpx>"
  )
  write_file(charToRaw(paste0(lines, "\n", collapse = "")), path, overwrite)
}

waypoint_text <- function(table) {
  if (!all(c("fixes", "start", "end") %in% names(table))) {
    return("")
  }
  time <- function(name, form) {
    values <- table[[name]]
    if (inherits(values, "POSIXct")) format(values, form) else text_column(table, name)
  }
  paste(
    text_column(table, "fixes"), "fixes,", time("start", "%Y-%m-%d %H:%M"), "to",
    time("end", "%Y-%m-%d %H:%M %Z")
  )
}

xml_text <- function(text) {
  text <- gsub("[\001-\037]", " ", as_utf8(text), perl = TRUE)
  text <- gsub("&", "&amp;", text, fixed = TRUE)
  gsub(">", "&gt;", gsub("<", "&lt;", text, fixed = TRUE), fixed = TRUE)
}
