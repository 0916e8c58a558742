script <- test_path("..", "..", "vignettes", "claims.R")
skip_if_not(file.exists(script), "not in a checkout")
skip_if_not_installed("knitr")
source(script, local = TRUE)

test_that("a miss without a reason stops the build", {
  expect_error(claims_table(claim("Text", "Wolves", 24, 40)), "needs a `why`: Wolves")
  expect_error(claims_table(tabled(claim("Text", "Wolves", 24, 40, why = "Unnamed."))), "Wolves")
  expect_error(claims_table(claim("Text", "Wolves", 24, 40, why = misprint(""))), "Wolves")
  one_of_two <- claim("Text", c("Elk", "Moose"), 1, 2:3, why = c(misprint("A slip."), NA))
  expect_error(claims_table(one_of_two), "`why`: Moose$")
})

test_that("every result is counted, and only misses are counted by reason", {
  finish <- knitr::knit_hooks$get("document")
  on.exit(knitr::knit_hooks$set(document = finish))
  listed <- claims_table(
    claim("Text", c("Elk", "Moose"), 10, c(10, 20), why = not_given("The survival.")),
    tabled(claim("Table 1", c("Bears", "Lynx"), 10, c(10, 20), why = misprint("A slip.")))
  )
  count <- knitr::knit_hooks$get("document")("CLAIMCOUNT")
  expect_match(count, "Of 4 results: 2 reproduced, .* 2 not reproduced")
  expect_match(count, "paper \\(1\\), .* not given \\(1\\), real disagreement \\(0\\)")
  expect_match(listed, "Lynx: published 10, computed 20")
  expect_false(grepl("Bears", listed))
})

test_that("a paper's table pairs its cells, and marks those that need unpublished data", {
  table <- paper_table(data.frame(Site = "A"), cbind(P = "<0.01", N = "9"), cbind("0.2", NA), "")
  expect_match(table, "<td>&lt;0.01&nbsp;/ <b>0.2</b><td>9&dagger;", fixed = TRUE)
})
