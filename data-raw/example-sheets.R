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

# A caribou sheet as people keep one: blank exits, a status beside a cause, and mixed spellings.
# Wolf control from 2016 cuts the risk from wolves to a third.
set.seed(1)
cows <- data.frame(caught = as.Date("2009-03-10") + 365 * rep(0:12, c(45, rep(14, 12))))
cows$caught <- cows$caught + sample(0:20, nrow(cows), TRUE)
cows$mass <- round(rnorm(nrow(cows), 115, 10))
hazards <- function(day, mass) {
  year <- as.POSIXlt(day - 90)$year + 1900
  weather <- exp(c(0.3, -0.2, 0.4, -0.4, 0.1, 0.5, -0.3, 0.2, -0.1, 0.3, -0.4, 0, 0.2, -0.3, 0.1))
  cbind(
    wolf = ifelse(year >= 2016, 0.04, 0.12) * weather[year - 2007], bear = 0.03,
    malnutrition = 0.03 * exp(-0.08 * (mass - 115))
  ) / 365
}
fates <- lapply(seq_len(nrow(cows)), function(k) {
  days <- seq(cows$caught[k] + 1, min(cows$caught[k] + rpois(1, 50) * 35, as.Date("2023-03-31")), 1)
  risk <- hazards(days, cows$mass[k])
  dies <- match(TRUE, runif(length(days)) < rowSums(risk))
  cause <- if (is.na(dies)) "" else sample(colnames(risk), 1, prob = risk[dies, ])
  data.frame(day = days[min(dies, length(days), na.rm = TRUE)], cause)
})
fates <- do.call(rbind, fates)
dead <- fates$cause != ""
on_air <- !dead & fates$day == "2023-03-31"
cause <- ifelse(dead & runif(nrow(cows)) < 0.12, sample(c("?", ""), nrow(cows), TRUE), fates$cause)
cause[cause == "wolf"] <- sample(c("wolf", "wolf", "Wolf", "WOLF "), sum(cause == "wolf"), TRUE)
write_sheet(data.frame(
  tag = sprintf("C%03d", seq_len(nrow(cows))), mass = cows$mass, captured = spelt(cows$caught),
  ended = ifelse(on_air, "", spelt(fates$day)),
  status = ifelse(dead, "Dead", ifelse(on_air, "active", "collar dropped")), cause
), "caribou-collars.csv", title = c("Simulated caribou collars,,,,,", ",,,,,"))

groups <- data.frame(year = rep(2009:2022, each = 30), cows = 1 + rpois(420, 3))
calves <- plogis(-1.3 + 0.5 * (2009:2022 >= 2016) + rnorm(14, 0, 0.25))
groups$calves <- rbinom(420, groups$cows, calves[groups$year - 2008])
write_sheet(groups, "caribou-groups.csv")

# The same herd, counted in some years. Its females live and breed at the rates above, and the total
# adds bulls and male calves.
set.seed(2)
years <- 2008:2023
risk <- t(vapply(years[-16], function(year) {
  colMeans(hazards(as.Date(paste0(year, "-10-01")), cows$mass)) * 365
}, double(3)))
truth <- data.frame(
  year = years, true_survival = c(exp(-rowSums(risk)), NA), true_recruitment = c(NA, calves / 2, NA)
)
females <- matrix(c(25, 230), length(years), 2, byrow = TRUE)
for (k in seq_along(years)[-1]) {
  survivors <- rbinom(1, sum(females[k - 1, ]), truth$true_survival[k - 1])
  females[k, ] <- c(rpois(1, survivors * c(plogis(-1.3), calves)[k - 1] / 2), survivors)
}
truth$true_total <- round(2 * females[, 1] + females[, 2] / 0.65)
counts <- data.frame(year = years, wolf_control = as.integer(years >= 2016))
counts$estimate <- round(truth$true_total * exp(rnorm(length(years), 0, 0.1)))
counts$estimate[!years %in% c(2008, 2011, 2014, 2016, 2019, 2021, 2023)] <- NA
counts$se <- round(0.1 * counts$estimate)
write_sheet(
  lapply(counts, function(x) ifelse(is.na(x), "", x)) |> as.data.frame(), "caribou-counts.csv"
)

sheet <- read_field_data("inst/extdata/caribou-collars.csv")
survival <- annual_survival(
  collar(captured, ended, cause, dead = status, end = "2023-03-31", id = tag) ~ 1, sheet, "04-01"
)
simulated_herd <- Reduce(function(a, b) merge(a, b, all = TRUE), list(
  counts, tidy(survival)[c("year", "deaths", "collar_days")],
  tidy(annual_recruitment(calves ~ year, groups, cows))[c("year", "calves", "females")], truth
))
save(simulated_herd, file = "data/simulated_herd.rda", compress = "xz", version = 2)
