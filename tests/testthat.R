library(testthat)
library(predation)

test_check("predation")
