elk <- list(male = c(calf = 0, prime = 1, old = 6), female = c(calf = 0, prime = 1, old = 13))

test_that("classes begin at their age, and may differ by sex", {
  expect_equal(as.character(prey_classes(c(0.9, 1, 6), elk$male)), c("calf", "prime", "old"))
  classes <- prey_classes(c(0, 8, 8), elk, c("?", "M", "Female "), pool = "calf")
  expect_equal(as.character(classes), c("calf", "old male", "prime female"))
  expect_equal(levels(classes), c("calf", "prime male", "prime female", "old male", "old female"))
  expect_warning(prey_classes(c(3, NA, 3), elk, c("M", "M", NA)), "rows 2, 3")
  expect_refusal(prey_classes(1, c(old = 6, calf = 0)), "rising")
})

test_that("cohorts are counted back from each death, as worked by hand", {
  dead <- data.frame(year = c(2001, 2002, 2002, 2003, 2004), age = c(0, 2, 1, 2, 0.6))
  expect_warning(alive <- reconstruct_cohorts(dead, year, age), "From 2003 on")
  expect_equal(alive$abundance, c(3, 1, 0, 0, 2, 1, 0, 0, 1, 1, 0, 0))
  expect_equal(alive$complete, rep(c(TRUE, FALSE), each = 6))
  expect_equal(alive$frequency[1:3], c(0.75, 0.25, 0))
})

test_that("complete years recover a population whose every death is found", {
  withr::local_seed(1)
  animals <- data.frame(
    born = sample(1950:2000, 3000, TRUE), age = pmin(rgeom(3000, 0.2), 14), sex = c("M", "F")
  )
  animals$died <- animals$born + animals$age
  found <- subset(animals, died >= 1970 & died <= 2000)
  alive <- suppressWarnings(reconstruct_cohorts(found, died, age, elk, sex, pool = "calf"))
  expect_equal(max(alive$year[alive$complete]), 1986)
  then <- subset(animals, born <= 1986 & died >= 1986)
  truth <- table(prey_classes(1986 - then$born, elk, then$sex, "calf"))
  expect_equal(alive$abundance[alive$year == 1986], as.vector(truth))
})
