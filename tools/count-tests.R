# Adds up the counts that runs of tools/test.R left in the files named. Each test file counts once,
# from the first run that has it. A failure, a skip, or a test file that no run has, fails.
counts <- do.call(rbind, lapply(commandArgs(trailingOnly = TRUE), utils::read.csv))
counts <- counts[!duplicated(counts$file), ]
unrun <- setdiff(list.files("tests/testthat", "^test-.*\\.R$"), counts$file)
wanting <- c(counts$file[counts$failed + counts$skipped > 0], unrun)
if (length(wanting) > 0) message("Failed, skipped or never run: ", toString(wanting))
cat(sprintf(
  "%d passed, %d failed, %d skipped\n",
  sum(counts$passed), sum(counts$failed), sum(counts$skipped) + length(unrun)
))
quit(status = as.integer(length(wanting) > 0))
