# Replicate weights of each kind from R's survey package, and svyratio's variances under them.
#
#     Rscript data-raw/replicate_weights.R FOLDER SEED BOOTSTRAP_REPLICATES
#
# FOLDER/survey.csv has the columns weight, cluster, stratum, pair, half, cell, total and hidden_1, hidden_2, ...
arguments <- commandArgs(trailingOnly = TRUE)
folder <- arguments[1]
set.seed(as.integer(arguments[2]))
draws <- as.integer(arguments[3])
answers <- read.csv(file.path(folder, "survey.csv"))

design <- function(ids, strata) {
  survey::svydesign(ids = ids, strata = strata, weights = ~weight, data = answers, nest = TRUE)
}
replicated <- function(design, ...) survey::as.svrepdesign(design, ..., mse = TRUE)
stratified <- design(~cluster, ~stratum)
paired <- design(~half, ~pair)
designs <- list(
  bootstrap = replicated(stratified, type = "subbootstrap", replicates = draws),
  jackknife = replicated(stratified, type = "JKn"),
  brr = replicated(paired, type = "BRR"),
  fay = replicated(paired, type = "Fay", fay.rho = 0.5)
)
# Agencies calibrate each replicate anew, so that rows of one cluster do not move exactly together.
cells <- as.data.frame(xtabs(weight ~ cell, answers))
designs$calibrated <- survey::postStratify(designs$bootstrap, ~cell, cells)

hidden <- reformulate(grep("^hidden_", names(answers), value = TRUE))
for (kind in names(designs)) {
  one <- designs[[kind]]
  save_as <- function(what, table) {
    write.csv(table, file.path(folder, paste0(kind, "-", what, ".csv")), row.names = FALSE)
  }
  save_as("weights", unname(as.matrix(weights(one, "analysis"))))
  save_as("scale", data.frame(scale = one$scale * one$rscales))
  variance <- as.vector(survey::SE(survey::svyratio(hidden, ~total, one)))^2
  save_as("variance", data.frame(variance, freedom = survey::degf(one)))
}
