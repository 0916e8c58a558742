# Runs the tests against the installed package, and ends with a count of expectations. With --quick
# it skips the slow tests, as CRAN does.
#
# PREDATION_STRICT=true makes a skip fail, so that checks on field data or peers cannot lapse
# unseen. PREDATION_OMIT is a pattern for files to leave out. PREDATION_COUNTS names a file that
# gets each test file's counts, for tools/count-tests.R.
Sys.setenv(
  NOT_CRAN = tolower(!"--quick" %in% commandArgs(trailingOnly = TRUE)),
  TESTTHAT_PARALLEL = Sys.getenv("TESTTHAT_PARALLEL", "true")
)
helpers <- new.env()
source("tests/testthat/helper-core.R", local = helpers)
seed <- helpers$sweep_seed(".")
Sys.setenv(PREDATION_SEED = seed)
message("Running the tests, which takes a few minutes. PREDATION_SEED=", seed)

files <- list.files("tests/testthat", "^test-.*\\.R$")
topics <- gsub("^test-|\\.R$", "", files)
omitted <- Sys.getenv("PREDATION_OMIT")
wanted <- !(nzchar(omitted) & grepl(omitted, topics, perl = TRUE))
results <- as.data.frame(testthat::test_dir(
  "tests/testthat", paste0("^(", paste(topics[wanted], collapse = "|"), ")$"),
  package = "predation", load_package = "installed", reporter = "check", stop_on_failure = FALSE
))

counts <- do.call(rbind, lapply(files[wanted], function(file) {
  tests <- results[results$file == file, ]
  data.frame(
    file = file,
    passed = sum(tests$passed),
    failed = sum(tests$failed, tests$error, tests$warning),
    # A skip at the top of a file leaves no result.
    skipped = sum(tests$skipped, nrow(tests) == 0),
    seconds = sum(tests$user, tests$system)
  )
}))
path <- Sys.getenv("PREDATION_COUNTS")
if (nzchar(path)) utils::write.csv(counts, path, row.names = FALSE)

# Taken from all the results, since an error outside any test may name no file.
failed <- sum(results$failed, results$error, results$warning)
skipped <- sum(counts$skipped)
slowest <- utils::head(counts[order(-counts$seconds), ], 12)
cat(sprintf("The tests took %.0f s of CPU. The slowest:\n", sum(counts$seconds)))
cat(sprintf("%6.0f s  %s\n", slowest$seconds, slowest$file), sep = "")
cat(sprintf("%d passed, %d failed, %d skipped\n", sum(counts$passed), failed, skipped))
quit(status = as.integer(failed > 0 || (skipped > 0 && Sys.getenv("PREDATION_STRICT") == "true")))
