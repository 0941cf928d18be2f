library(testthat)
library(bayescenv)

test_check("bayescenv")
