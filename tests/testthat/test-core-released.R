# Programs written against a release keep working. tools/save-interface.R makes these fixtures, and
# none is ever changed.
fixtures <- function(pattern) {
  list.files(testthat::test_path("fixtures"), pattern, full.names = TRUE)
}

for (path in fixtures("^examples-")) {
  lines <- readLines(path)
  pages <- split(lines, cumsum(startsWith(lines, "#### page")))

  for (page in pages[!duplicated(lapply(pages, `[`, -1))]) {
    test_that(paste(basename(path), "runs:", sub("#### ", "", page[1])), {
      skip_on_cran()
      withr::local_pdf(NULL)
      withr::local_seed(1)
      workspace <- new.env(parent = globalenv())
      expect_error(
        utils::capture.output(quietly(
          source(exprs = parse(text = page), local = workspace, print.eval = TRUE)
        )),
        NA
      )
    })
  }
}

for (path in fixtures("^arguments-")) {
  test_that(paste(basename(path), "are all there, in their places"), {
    for (released in strsplit(readLines(path), " ")) {
      now <- as.character(formalArgs(get(released[1], asNamespace("predation"))))
      by_position <- released[-1][cumsum(released[-1] == "...") == 0]
      expect_identical(now[seq_along(by_position)], by_position, label = released[1])
      expect_identical(setdiff(released[-1], now), character(), label = released[1])
    }
  })
}
