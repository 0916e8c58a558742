# The made-up sheets under inst/extdata, with the quirks that real ones have. Run from the package's
# root, with the package installed.
library(predation)

write_sheet <- function(table, name, title = NULL, delimiter = ",") {
  rows <- c(paste(names(table), collapse = delimiter), do.call(paste, c(table, sep = delimiter)))
  writeLines(c(title, rows), file.path("inst", "extdata", name))
}

sheet <- simulate_collars(
  dall_sheep, c(lamb = 60, young = 24, old = 8),
  years = 4, start = "2018-05-15", capture_days = 10, capture_years = 3, unknown = 0.1,
  collar_years = c(lamb = 1, young = 4, old = 4), age_classes = c(lamb = 0, young = 1, old = 12),
  seed = 1
)
spelt <- function(date) {
  paste(format(date, "%d"), month.abb[as.POSIXlt(date)$mon + 1], format(date, "%y"), sep = "-")
}
write_sheet(data.frame(
  tag = sub("A", "", sheet$id), age = sheet$age, captured = spelt(sheet$captured),
  `last seen` = spelt(sheet$last_seen), fate = sheet$fate,
  check.names = FALSE
), "collars.csv", title = c("Simulated sheep collars,,,,", ",,,,"))

kills <- expand.grid(class = c("calf", "prime", "old"), year = 2019:2022)
kills$kills <- c(21, 9, 17, 25, 8, 14, 18, 11, 20, 23, 7, 16)
kills$abundance <- c(152, "1.040", 310, 171, "1.012", 284, 133, 987, 342, 160, "1.003", 301)
kills$`mean marrow fat` <- c(
  "41,5", "78,2", "55,0", "38,9", "ck card", "49,3", "44,1", "81,0", "N/A", "40,2", "76,4", "52,8"
)
write_sheet(kills, "kills.csv", title = "Made-up winter kills", delimiter = ";")

utils::write.csv(dall_sheep, file.path("inst", "extdata", "rates.csv"), row.names = FALSE, na = "")
