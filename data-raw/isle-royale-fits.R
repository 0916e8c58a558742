# Statistics of the Isle Royale series, which cannot itself be shipped. Run from the package's root,
# with PREDATION_DATA naming a folder that holds the workbook from isleroyalewolf.org.
library(predation)

workbook <- file.path(Sys.getenv("PREDATION_DATA"), "Data_wolves_moose_Isle_Royale_June2019.xlsx")
series <- readxl::read_excel(
  workbook, "1. population level data",
  range = "A2:D63", na = c("N/A", "NA yet")
)
series <- subset(series, year >= 1971 & year <= 2011)
series$predation <- predation_rate(6 * series$`kill rate`, series$wolves, series$moose)

fit_table <- function(predictor, x, y) {
  table <- as.data.frame(compare_curves(y ~ x, data.frame(x, y)))
  on_logs <- list(power = lm(log(y) ~ log(x)), exponential = lm(log(y) ~ x))
  table$log.r.squared <- unname(sapply(on_logs, function(fit) summary(fit)$r.squared)[table$model])
  table$log.p.value <- unname(sapply(on_logs, function(fit) anova(fit)[1, 5])[table$model])
  columns <- c("model", "n", "k", "ssr", "r.squared", "delta", "p.value")
  cbind(predictor, table[c(columns, "log.r.squared", "log.p.value")])
}

isle_royale_fits <- rbind(
  fit_table("kill rate", series$`kill rate`, series$predation),
  fit_table("ratio", series$wolves / series$moose, series$predation)
)
save(isle_royale_fits, file = "data/isle_royale_fits.rda", compress = "bzip2", version = 3)
