# Table 1 of Prugh & Arthur (2015), Oikos 124:1241-1250. Run from the package's root.
stage <- rep(c("lamb", "young", "old"), each = 3)
cause <- rep(c("wolf", "coyote", "other"), times = 3)
dall_sheep <- data.frame(
  name = c("fecundity", paste(cause, stage, sep = "_")),
  mean = c(0.44, 0.02, 0.26, 0.38, 0.05, 0, 0.02, 0.18, 0, 0),
  sd = c(0.036, 0.013, 0.044, 0.058, 0.024, 0, 0.015, 0.080, 0, 0),
  stage = c(NA, stage),
  cause = c(NA, cause)
)
save(dall_sheep, file = "data/dall_sheep.rda", compress = "bzip2", version = 3)
