read_sheet <- function(lines, ..., ending = ".csv") {
  path <- withr::local_tempfile(fileext = ending)
  writeLines(lines, path)
  suppressMessages(read_field_data(path, ...))
}
wide <- c("Unit,2015,2016", "North,120,131", "South,closed,closed", "East,45,52")

test_that("years name columns, even above a wordier row", {
  table <- suppressWarnings(read_sheet(wide))
  expect_named(table, c("Unit", "2015", "2016"))
  expect_identical(table$Unit, c("North", "South", "East"))
  expect_named(read_sheet(c("id,born,died", "a,2011,2015", "b,x1,x2")), c("id", "born", "died"))
  ages <- c("Unit,0,1,2", "North,120,131,9", "South,closed,closed,closed", "East,45,52,3")
  expect_refusal(read_sheet(ages), "Set `header`")
})

test_that("two rows of names are joined only where one will not do", {
  rows <- c("2019,10,6,3,1", "2020,8,7,2,2")
  joined <- c("Year", "Cows_Ridge", "Cows_Creek", "Calves_Ridge", "Calves_Creek")
  expect_named(read_sheet(c("Year,Cows,,Calves,", ",Ridge,Creek,Ridge,Creek", rows)), joined)
  expect_named(
    read_sheet(c("Survey,,,,", ",Cows,Cows,Calves,Calves", "Year,Ridge,Creek,Ridge,Creek", rows)),
    joined
  )
  spanned <- c(",Adults,,Young,", "Year,cows,bulls,calves,yearlings", rows)
  expect_named(read_sheet(spanned), c("Year", "cows", "bulls", "calves", "yearlings"))
  expect_identical(names(read_sheet(spanned, header = 1:2))[3], "Adults_bulls")
})

test_that("years across become a row a year, which goes to its analysis", {
  expect_warning(long <- read_sheet(wide, years_across = "count"), "closed.*sheet rows 3")
  expect_equal(long$count, c(120, 131, NA, NA, 45, 52))
  expect_equal(long$year, rep(2015:2016, 3))
  layouts <- list(
    class = c("unit,class,2015,2016,Total", "N,cows,10,20,30", ",calves,3,5,8"),
    value = c("unit,cows_2015,calves_2015,cows_2016,calves_2016", "N,10,3,20,5"),
    value = c("unit,2015-16,,2016-17,", ",cows,calves,cows,calves", "N,10,3,20,5")
  )
  for (k in seq_along(layouts)) {
    long <- read_sheet(layouts[[k]], years_across = names(layouts)[k], fill = "unit")
    expect_named(long, c("unit", "year", "cows", "calves"))
    table <- tidy(suppressMessages(annual_recruitment(calves ~ year | unit, long, cows)))
    expect_equal(table$estimate, c(0.3, 0.25))
    expect_equal(table$year, 2015:2016)
  }
  expect_refusal(read_sheet(c("a,b", "x,1"), years_across = "n"), "No column is named for a year")
  twice <- c("class,2015,2016", "cows,1,2", "cows,3,4")
  expect_refusal(read_sheet(twice, years_across = "class"), "again in sheet row 3")
})

test_that("totals are set aside wherever they are, before they can spoil a column", {
  lines <- c(
    "year,site,cows", "2019,Ridge,10", "2019,Creek,6", "Total,,16", "2020,Ridge,8", "2020,Creek,7"
  )
  expect_warning(table <- read_sheet(lines), "sheet row 4, as totals")
  expect_equal(table$year, c(2019, 2019, 2020, 2020))
})

test_that("a MARK file gives histories with their counts, and so its survival", {
  table <- read_sheet(c("/* a */ 101010 12;", "101100 2;"), ending = ".inp")
  expect_equal(table, data.frame(
    history = c("101010", "101100"), count = c(12, 2), comment = c("a", NA)
  ))
  survival <- function(table, right = ~1) {
    sheet <- suppressMessages(histories_from_strings(table))
    unname(coef(cause_mortality(update(right, collar(entry, exit, fate, "alive") ~ .), sheet)))
  }
  expect_equal(survival(table)[1], 12 / 14)
  sexes <- read_sheet(
    c("/* Two groups;", "by sex */", "101010 12 9; 101100 2 0;"),
    groups = c("f", "m")
  )
  expect_identical(sexes$group, c("f", "m", "f"))
  animals <- read_sheet(c("1010 1 0 3.5;", "1011 0 1 4;", "1010 0 1 2;"), ending = ".inp")
  expect_equal(animals$covariate1, c(3.5, 4, 2))
  expect_identical(animals$group, paste("group", c(1, 2, 2)))
  summed <- read_sheet(c("known fate group=1;", "20 2;", "25 5;"))
  expect_equal(survival(summed)[1], 0.9 * 0.8)
})

test_that("a MARK file that is unclear or broken says where", {
  inp <- function(...) read_sheet(c(...), ending = ".inp")
  expect_refusal(inp("1010 3 2.5;", "1011 2 4;"), "groups' counts or covariates")
  expect_refusal(inp("/* two", "lines */ 1010 3;", "101 2;"), "another length on line 3")
  expect_refusal(inp("1010 3;", "1000 1;", "1011 2", "1100 1;"), "too few numbers on line 4")
  expect_refusal(inp("1010 3;", "1011 2"), "no semicolon")
  expect_refusal(inp("Nest Survival Group=1;", "1 5 9 1 1;"), "not encounter histories")
})

test_that("centred names, dittos, and remarks or slips among the years lose nothing", {
  centred <- read_sheet(c(
    ",,North,,,South,", "year,cows,calves,bulls,cows,calves,bulls", "2015,120,31,5,131,40,6"
  ))
  expect_equal(c(centred$North_cows, centred$South_cows, centred$South_bulls), c(120, 131, 6))
  expect_identical(read_sheet(c("herd,n", "A,1", "\",2"), fill = "herd")$herd, c("A", "A"))
  across <- function(names) read_sheet(c(names, "A,1,2,3"), years_across = "n")
  expect_equal(across("herd,2015,2016,2017 (partial)")$n, 1:3)
  expect_refusal(across("herd,2015,216,2017"), "\"216\" is no year|Set `header`")
})
