# Prints the seconds that R's survey takes for the same bootstrap as nsumnet's.
suppressPackageStartupMessages(library(survey))

answers <- read.csv(commandArgs(trailingOnly = TRUE))
design <- svydesign(ids = ~cluster, strata = ~region, weights = ~indweight, data = answers)
timing <- system.time({
  replicated <- as.svrepdesign(design, type = "subbootstrap", replicates = 2000)
  svyratio(~ sex.workers + msm + idu + clients, ~degree, replicated)
})
cat(timing[["elapsed"]])
