# Saves the help-page examples and the arguments of the installed release, which later releases are
# tested against. Run once for a release, from the package's root.
fixture <- function(name) {
  sprintf(file.path("tests", "testthat", "fixtures", name), packageVersion("predation"))
}
if (file.exists(fixture("examples-%s.txt"))) stop("This release has its fixture already.")

pages <- tools::Rd_db("predation")
examples <- lapply(names(pages), function(page) {
  code <- utils::capture.output(tools::Rd2ex(pages[[page]]))
  code <- code[-seq_len(match("### ** Examples", code, length(code)))]
  if (length(code) > 0) c(paste("#### page", sub("\\.Rd$", "", page)), code[nzchar(code)])
})
writeLines(unlist(examples), fixture("examples-%s.txt"))

package <- asNamespace("predation")
methods <- getNamespaceInfo(package, "S3methods")
generic <- methods[, 1] == "simulator_parts"
functions <- sort(c(getNamespaceExports(package), methods[!generic, 3]), method = "radix")
arguments <- vapply(functions, function(name) {
  paste(c(name, formalArgs(get(name, package))), collapse = " ")
}, "")
writeLines(arguments, fixture("arguments-%s.txt"))
