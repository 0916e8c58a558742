test_that("the data choose the model", {
  kind <- function(...) unlist(read_sheets(survey_sheet(...))$workbook[c("kind", "hunted")])
  expect_equal(kind(), c(kind = "females", hunted = "FALSE"))
  expect_equal(kind(bulls_shot = 20), c(kind = "hunted", hunted = "TRUE"))
  expect_equal(kind(wolves = c(9, 8, 9, 7, 8)), c(kind = "predators", hunted = "FALSE"))
  unhunted <- read_sheets(survey_sheet(bulls_shot = 20), with = list(kind = "females"))
  expect_match(findings_of(unhunted), "bulls_shot.*no hunt")
  expect_refusal(read_sheets(survey_sheet(), with = list(kind = "predators")), "counts of both")
})

test_that("renamed, added and missing sheets and columns give the same table", {
  usual <- sheets_table(Surveys = survey_sheet(), Collars = collar_sheet())
  surveys <- setNames(
    survey_sheet(observer = "AB"),
    c("Survey Year", "Population estimate", "SE", "No. of fawns", "Does", "Observer")
  )
  collars <- setNames(collar_sheet(), c("YR", "Collared does", "Mortalities"))
  messy <- read_sheets(
    Budget = data.frame(item = "fuel", dollars = 900), Sheet2 = collars[4:1, ], Flights = surveys
  )
  expect_equal(model.frame(messy), usual)
  expect_match(findings_of(messy, "note"), "\"No. of fawns\" as calves", all = FALSE)
  expect_length(findings_of(messy), 0)
  chosen <- setNames(survey_sheet(), c("year", "Nhat", "sigma", "calves", "cows"))
  columns <- list(columns = c(Nhat = "count", sigma = "count_se"))
  expect_equal(sheets_table(chosen, collar_sheet(), with = columns), usual)
})

test_that("collars give days at risk, from years, months or animals", {
  yearly <- sheets_table(survey_sheet(), collar_sheet())
  expect_equal(yearly$collar_days, c(28, 29, 30, 27, NA) * 365.25)

  months <- data.frame(
    PopulationName = "A", Year = rep(2011:2014, each = 12), Month = 1:12, StartTotal = 20,
    MortalitiesCertain = 0, MortalitiesUncertain = 0
  )
  months$MortalitiesCertain[15] <- 1
  months$MortalitiesUncertain[16] <- 2
  monthly <- sheets_table(months, survey_sheet())
  # March 2012 ends the year that began in April 2011.
  expect_equal(monthly$deaths[monthly$year %in% 2011:2012], c(1, 2))
  expect_equal(monthly$collar_days[monthly$year == 2012], (12 * 20 - 1) * 365.25 / 12)

  animals <- data.frame(
    id = 1:4, sex = c("F", "F", "F", "M"), start = as.Date("2011-04-01"),
    end = as.Date(c("2011-04-11", "2012-04-21", "2014-04-01", "2011-05-01")),
    fate = c("wolf", "dead battery", "alive", "dead")
  )
  followed <- sheets_table(survey_sheet(), animals)
  # An animal is at risk from the day after its capture.
  expect_equal(followed$collar_days[1:2], c(10 + 2 * 365, 21 + 365))
  expect_equal(followed$deaths[1:2], c(1, 0))
  animals$fate[2] <- "xyz"
  expect_refusal(read_sheets(survey_sheet(), Cows = animals), "\"Cows\", row 2: Does \"xyz\" mean")
})

test_that("bboutools' groups are added up as it adds them", {
  groups <- data.frame(
    PopulationName = "A", Year = rep(2011:2013, each = 2), Month = 3, Day = 9, Cows = 10, Bulls = 4,
    UnknownAdults = 10, Yearlings = 2, Calves = c(1, 2, 3, 4, 5, 6)
  )
  table <- sheets_table(groups, collar_sheet())
  expect_equal(table$calves[1:3], c(3, 7, 11))
  expect_equal(table$cows[1], 2 * (10 + 0.65 * 10 + 1))
})

test_that("a survey goes with the hunt that it follows", {
  harvest <- data.frame(year = 2010:2015, bulls_shot = 11:16)
  first <- function(month) sheets_table(survey_sheet(month = month), harvest)[1, ]
  expect_equal(
    first(2)[c("year", "count", "bulls_shot")],
    data.frame(year = 2010, count = 500, bulls_shot = 11)
  )
  expect_equal(
    first(12)[c("year", "count", "bulls_shot")],
    data.frame(year = 2011, count = 500, bulls_shot = 12)
  )
  expect_equal(first(8)$count_before_hunt, 500)
  split <- survey_sheet(year = paste0(2011:2015, "-", 12:16), month = 2)
  expect_equal(sheets_table(split, harvest)$year[1], 2011)
})

test_that("errors and ratios are taken in their usual forms", {
  error <- function(...) sheets_table(survey_sheet(count_se = NULL, ...))$count_se[1]
  expect_equal(error(count_cv = 0.1), 50)
  expect_equal(error(count_cv = 10), 50)
  expect_equal(error(count_lower = 402, count_upper = 598), 50)
  ratios <- survey_sheet(calves = NULL, cows = NULL, calf_ratio = c(0.25, 0.2, 0.3, 0.2, 0.25))
  expect_equal(sheets_table(ratios)$calf_ratio, c(25, 20, 30, 20, 25))
})

test_that("the same animals are never counted twice", {
  harvest <- data.frame(year = 2011:2015, bulls = 20, cows = 5, total = 25)
  table <- sheets_table(survey_sheet(calf_ratio = 25), Harvest = harvest)
  expect_named(table, c("year", "count", "count_se", "calves", "cows", "cows_shot", "bulls_shot"))
  expect_equal(sheets_table(survey_sheet(), survey_sheet()[1:3])$count, survey_sheet()$count)
  totals <- rbind(collar_sheet(), list("Total", 120, 12))
  expect_equal(sheets_table(survey_sheet(), totals)$deaths, c(4, 2, 0, 6, NA))
  twice <- read_sheets(survey_sheet(), Collars = collar_sheet()[c(1:4, 2), ])
  expect_match(findings_of(twice), "\"Collars\", rows 2, 5: .*added together")
})

test_that("herds are matched across sheets, and one that is not is doubted", {
  surveys <- rbind(survey_sheet(herd = "Unit 1-2"), survey_sheet(herd = "Unit 12"))
  collars <- rbind(collar_sheet(herd = "unit 1-2"), collar_sheet(herd = "Unit12"))
  expect_equal(unique(sheets_table(surveys, collars)$herd), c("Unit 1-2", "Unit 12"))
  collars$herd[5:8] <- "Unti 12"
  expect_match(
    findings_of(read_sheets(surveys, collars)), "\"Unti 12\" is in no other",
    all = FALSE
  )
  expect_refusal(
    read_sheets(surveys, Collars = collar_sheet()), "\"Collars\": There is no column of herds"
  )
})

test_that("a blank treatment is none, and one that never changes is left out", {
  treated <- data.frame(year = 2013:2015, `Wolf cull` = "yes", pen = 0, check.names = FALSE)
  checked <- read_sheets(survey_sheet(), Treatments = treated)
  expect_equal(model.frame(checked)$wolf_cull, c(0, 0, 1, 1, 1))
  expect_identical(checked$workbook$treatments, "wolf_cull")
})

test_that("bad data are refused or doubted, by sheet and row", {
  refused <- function(pattern, ...) expect_refusal(read_sheets(...), pattern)
  refused("\"S\", row 2: \"count\" cannot be -480", S = survey_sheet(count = c(5, -480, 4, 4, 4)))
  refused(
    "\"S\", row 3: The year 213 is far",
    S = survey_sheet(year = c(2011, 2012, 213, 2014, 2015))
  )
  refused("\"S\", row 1: calves must be whole", S = survey_sheet(calves = c(2.5, 24, 28, 21, 26)))
  refused("\"C\", row 4: There are more deaths", survey_sheet(), C = collar_sheet(collars = 5))
  refused(
    "rows 2 to 3: .*more than one value",
    S = survey_sheet(year = c(2011, 2012, 2012, 2014, 2015))
  )
  refused("no column of years", survey_sheet(year = NULL))
  refused("Found no counts.*\"speed\"", cars)
  refused("Found no counts", data.frame(a = 1))
  refused("cannot show a trend", survey_sheet(count = NULL, count_se = NULL))
  slipped <- read_sheets(S = survey_sheet(count = c(500, 480, 4700, 440, 430)))
  expect_match(findings_of(slipped), "\"S\", row 3: ", all = FALSE)
  expect_warning(
    suppressMessages(fit_herd(survey_sheet(cuont = 1, count = NULL, index = 5:1), sample = FALSE)),
    "Check the data",
    class = "predation_warning"
  )
})

test_that("settings, species and priors of one's own reach the model", {
  priors <- function(...) quietly(tidy(hasty_herd(survey_sheet(), with = list(...)), "priors"))
  own <- priors(prior = survival ~ beta(mean = 0.5, sd = 0.1), settings = list(cow_share = "80%"))
  expect_equal(own$estimate[match(c("survival", "cow_share"), own$term)], c(0.5, 0.8))
  deer <- priors(species = "Mule Deer")
  expect_equal(deer$estimate[deer$term == "calves_per_cow"], 0.65 / sqrt(1 + (0.27 / 0.65)^2))
  wounded <- read_sheets(
    survey_sheet(bulls_shot = 20),
    with = list(settings = list(wounding = 0.1))
  )
  expect_match(script_lines(wounded), "males ~ 1.1 * bulls_shot", fixed = TRUE, all = FALSE)
  expect_refusal(fit_herd(survey_sheet(), species = "unicorn"), "species cannot be \"unicorn\"")
  expect_refusal(fit_herd(survey_sheet(), wounding = 0.1), "Put settings in")
})

test_that("a workbook is read with its own row numbers, and a template explains each column", {
  skip_without_desk()
  for (kind in herd_kinds) {
    path <- herd_template(withr::local_tempfile(fileext = ".xlsx"), kind)
    guide <- readxl::read_excel(path, "Read me")
    for (sheet in readxl::excel_sheets(path)[-(1:2)]) {
      expect_named(readxl::read_excel(path, sheet), guide$Column[guide$Sheet == sheet])
    }
    expect_refusal(fit_herd(path), "Found no counts")
    expect_refusal(herd_template(path, kind), "overwrite = TRUE")
    herd_template(path, kind, example = TRUE, overwrite = TRUE)
    checked <- expect_no_warning(suppressMessages(fit_herd(path, sample = FALSE)))
    expect_identical(checked$workbook$kind, kind)
  }
  cells <- rbind(
    "", names(survey_sheet()), as.matrix(survey_sheet(count = c(500, 480, "fog", 440, 430)))
  )
  cells <- setNames(as.data.frame(cells), c("North herd", rep("", 4)))
  writexl::write_xlsx(list(Flights = cells), path)
  expect_match(findings_of(read_sheets(path)), "\"Flights\", row 6: \"count\" has \"fog\"")
  writeBin(readBin(path, "raw", 900), path)
  expect_refusal(fit_herd(path), "damaged")
})

test_that("collars of males, young and other species are not taken for cows'", {
  usual <- sheets_table(survey_sheet(), collar_sheet())
  beside <- function(own, other) {
    rbind(do.call(collar_sheet, own), do.call(collar_sheet, c(other, deaths = 9)))
  }
  ours <- c(Age = "Adult", Sex = "F", Species = "Caribou")
  others <- c(Age = "Calf", Sex = "M", Species = "Elk")
  for (labels in lapply(1:3, function(k) c(ours[k], others[k]))) {
    expect_equal(
      sheets_table(survey_sheet(), beside(as.list(labels[1]), as.list(labels[2]))), usual
    )
  }
  expect_equal(
    sheets_table(survey_sheet(), collar_sheet(), `Bull collars` = collar_sheet(deaths = 9)), usual
  )
  expect_named(sheets_table(survey_sheet(), `Wolf collars` = collar_sheet()), names(survey_sheet()))
  mixed <- read_sheets(survey_sheet(), beside(list(Kind = "old"), list(Kind = "new")))
  expect_match(findings_of(mixed), "differ in \"Kind\"", all = FALSE)
  expect_match(
    findings_of(read_sheets(survey_sheet(), collar_sheet()[c(1:4, 1:4), ])), "If one is a copy",
    all = FALSE
  )
  animals <- data.frame(
    id = c(1, 1, 2, 3), age = c(4, 4, 0, 5), start = as.Date("2011-04-01"),
    end = as.Date(c("2011-05-01", "2011-05-01", "2011-06-01", "2014-01-01")),
    fate = c("dead", "dead", "dead", "alive")
  )
  expect_equal(sheets_table(survey_sheet(), animals)$deaths[1], 1)
})

test_that("a sheet's name says whether its bulls were shot, seen or neither", {
  hunt <- data.frame(
    Year = 2011:2015, Bulls = 21:25, Cows = 5, `Male calves` = 1, `Female calves` = 2,
    check.names = FALSE
  )
  counts <- survey_sheet()[1:3]
  shot <- sheets_table(counts, `Hunter kill` = hunt)
  expect_equal(c(shot$bulls_shot, shot$calves_shot[1]), c(21:25, 3))
  expect_named(sheets_table(counts, `Road kill` = hunt), names(counts))
  expect_named(sheets_table(counts, `Harvest quotas` = hunt), names(counts))
  both <- read_sheets(`Survey and harvest` = cbind(counts, hunt[-1]))
  expect_match(findings_of(both), "speaks of a harvest", all = FALSE)
  blank <- read_sheets(survey_sheet(bulls_shot = 20, cows_shot = NA))
  expect_match(findings_of(blank), "No harvest of cows is given", all = FALSE)
  expect_length(findings_of(read_sheets(survey_sheet(bulls_shot = 20))), 0)
})

test_that("a treatment goes on in a blank last year, may be named in cells, and is never lost", {
  treated <- function(...) sheets_table(survey_sheet(), Treatments = data.frame(...))$wolf_control
  expect_equal(treated(year = 2013:2014, wolf_control = 1), c(0, 0, 1, 1, 1))
  expect_equal(treated(year = 2012:2013, wolf_control = 1), c(0, 1, 1, 0, 0))
  expect_equal(treated(year = 2012:2013, Treatment = "Wolf control"), c(0, 1, 1, 0, 0))
  expect_null(treated(year = 2015, wolf_control = 1))
  partly <- survey_sheet(`Wolf control` = c("N", "Y", "Y", "partial", "N"))
  expect_refusal(read_sheets(S = partly), "row 4: .*\"partial\"")
  expect_match(findings_of(read_sheets(survey_sheet(`Wolf control` = 1:5))), "If it is a treatment")
})

test_that("predators removed go with the count that follows, in any season", {
  for (month in c(2, 8, 12)) {
    for (harvest in list(NULL, list(Harvest = data.frame(year = 2010:2015, bulls_shot = 9)))) {
      wolves <- data.frame(
        year = 2011:2015, month, predator_count = c(9, 9, 5, 6, 7),
        predators_removed = c(0, 0, 4, 0, 0)
      )
      table <- sheets_table(survey_sheet(month = month), wolves, !!!harvest)
      expect_identical(which(table$predators_removed == 4), which(table$predator_count == 5))
    }
  }
})

test_that("surveys of another season are left out, and not added in", {
  surveys <- rbind(survey_sheet(month = 3), survey_sheet(month = 6, calves = 80, count = NA))
  checked <- read_sheets(S = surveys)
  expect_equal(model.frame(checked)$calves, survey_sheet()$calves)
  expect_match(findings_of(checked), "rows 6 to 10: These surveys are of June.*those of March")
})

test_that("ordinary slips are doubted, and ordinary layouts are not", {
  doubted <- function(pattern, ...) {
    expect_match(findings_of(read_sheets(...)), pattern, all = FALSE)
  }
  doubted(
    "right way round", survey_sheet(calves = survey_sheet()$cows, cows = survey_sheet()$calves)
  )
  doubted("more bulls than cows", survey_sheet(bulls = 400, bulls_shot = 9))
  doubted("CV in percent", survey_sheet(count_se = 10))
  doubted("share that died", survey_sheet(survival_estimate = 0.15))
  doubted("rate of a pack", survey_sheet(wolves = 20, kills_found = 6, predator_days = 100))
  doubted(
    "right way round", survey_sheet(calves = NULL, cows = NULL, calf_ratio = c(9, 9, 9, 9, 340))
  )
  doubted("more than tripled", survey_sheet(wolves = c(3, 2, 2, 2, 15)))
  doubted("taken as one herd's", North = survey_sheet()[1:2, ], South = survey_sheet()[3:5, ])
  expect_refusal(read_sheets(S = survey_sheet(count = c(9, 0, 9, 9, 9))), "row 2: The count is 0")
  merged <- rbind(survey_sheet(herd = c("a", rep(NA, 4))), survey_sheet(herd = c("b", rep(NA, 4))))
  expect_length(findings_of(read_sheets(merged)), 0)
  expect_length(findings_of(read_sheets(North = survey_sheet(), South = survey_sheet())), 1)
  ratios <- survey_sheet(calves = NULL, cows = NULL, calf_ratio = 25, `% calves` = 15)
  expect_equal(sheets_table(ratios)$calf_ratio[1], 25)
})

test_that("too many sheets, herds or megabytes are refused", {
  notes <- function(count) rep(list(data.frame(item = "fuel")), count)
  expect_identical(nrow(sheets_table(survey_sheet(), !!!notes(59))), 5L)
  expect_too_large(read_sheets(survey_sheet(), !!!notes(60)), "61 sheets or files.*limit is 60")
  herds <- merge(survey_sheet(), data.frame(herd = 1:501))
  expect_too_large(read_sheets(herds), "501 herds, and the limit is 500")
  most <- with_findings(read_herd(herds[1:2500, ], NULL, list(), NULL))$value
  expect_length(unique(most$table$herd), 500)

  # These bytes are no table, so any other error shows that they were read.
  zeros <- function(count) {
    path <- withr::local_tempfile(fileext = ".csv", .local_envir = parent.frame())
    writeBin(raw(count), path)
    path
  }
  half <- zeros(5e6)
  over <- zeros(5e6 + 1)
  expect_refusal(read_sheets(half, half), "neither a text table")
  expect_too_large(read_sheets(half, over), "limit is 10 MB")
})

test_that("a small workbook that holds too much is refused before it is read", {
  skip_without_desk()
  path <- withr::local_tempfile(fileext = ".xlsx")
  writexl::write_xlsx(rep(list(survey_sheet()), 31), path)
  expect_too_large(read_sheets(path, path), "62 sheets or files")

  writexl::write_xlsx(survey_sheet(), path)
  unpacked <- sum(utils::unzip(path, list = TRUE)$Length)
  limits <- function(...) utils::modifyList(upload_limits, list(...))
  local({
    local_limit("upload_limits", limits(unpacked_mb = (unpacked + 1) / 1e6))
    expect_identical(nrow(sheets_table(path)), 5L)
  })

  local_stand_in("readxl", "read_excel", function(...) stop("The sheet was read."))
  local({
    local_limit("upload_limits", limits(unpacked_mb = (unpacked - 1) / 1e6))
    expect_too_large(read_sheets(path), "once unpacked")
  })
  withr::with_options(
    list(predation.max_memory = 10 * unpacked - 1),
    expect_too_large(read_field_data(path), "a workbook that unpacks to")
  )

  # A cell in each of 2,300 rows and columns spans 5.3 million.
  diagonal <- matrix(NA_real_, 2300, 2300)
  diag(diagonal) <- 1
  writexl::write_xlsx(list(Wide = as.data.frame(diagonal)), path)
  expect_too_large(read_sheets(path), "\"Wide\" is too large.*5 million cells")
  expect_too_large(read_sheets(as.data.frame(diagonal)), "5 million cells")
})
