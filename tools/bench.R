# Runs each benchmark in an R process of its own, and keeps what they print in results.txt. Name
# some on the command line to run only those, and keep nothing.
named <- commandArgs(trailingOnly = TRUE)
scripts <- sub("\\.R$", "", list.files("inst/benchmarks", "\\.R$"))
scripts <- grep("^(timing|ipm-dense)", scripts, value = TRUE, invert = TRUE)
if (length(named) > 0) scripts <- named

processor <- if (file.exists("/proc/cpuinfo")) {
  sub(".*: ", "", grep("^model name", readLines("/proc/cpuinfo"), value = TRUE)[1])
}
peers <- Filter(
  function(name) nzchar(system.file(package = name)),
  c("predation", "rjags", "nimble", "rstan", "TMB", "ipmr", "popbio", "prodlim")
)
lines <- c(
  paste(R.version.string, "on", parallel::detectCores(), "cores", processor),
  toString(paste(peers, vapply(peers, utils::packageDescription, "", fields = "Version")))
)
writeLines(lines)

for (script in scripts) {
  path <- sprintf("inst/benchmarks/%s.R", script)
  printed <- system2(file.path(R.home("bin"), "Rscript"), path, stdout = TRUE)
  failed <- !is.null(attr(printed, "status"))
  compiling <- grepl("^(g\\+\\+|gcc|clang|make)", printed)
  printed <- c("", basename(path), printed[!compiling])
  writeLines(printed)
  if (failed) stop(path, " failed")
  lines <- c(lines, printed)
}
if (length(named) == 0) writeLines(lines, "inst/benchmarks/results.txt")
