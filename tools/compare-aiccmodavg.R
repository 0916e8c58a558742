# Checks model tables against AICcmodavg. It is not among the tests because that package and its
# dependencies take a quarter of an hour to compile.
library(predation)

fits <- list(line = lm(dist ~ speed, cars), bend = lm(dist ~ speed + I(speed^2), cars))
counts <- list(
  wool = glm(breaks ~ wool, poisson, warpbreaks),
  tension = glm(breaks ~ tension, poisson, warpbreaks)
)
at <- data.frame(speed = c(5, 24))
ours <- aicc_table(fits)
theirs <- AICcmodavg::aictab(fits)
averaged <- AICcmodavg::modavgPred(fits, newdata = at)

gaps <- vapply(list(
  AICc = ours$AICc - theirs$AICc,
  weight = ours$weight - theirs$AICcWt,
  QAICc = aicc_table(counts, c_hat = 4)$QAICc - AICcmodavg::aictab(counts, c.hat = 4)$QAICc,
  average = predict(ours, at)$estimate - averaged$mod.avg.pred,
  std.error = predict(ours, at)$std.error - averaged$uncond.se
), function(gap) max(abs(gap)), 0)
print(gaps)
stopifnot(gaps < 1e-10)
