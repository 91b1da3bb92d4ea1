library(testthat)
library(nsumnet)

test_check("nsumnet")
