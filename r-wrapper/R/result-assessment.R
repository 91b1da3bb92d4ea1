#' Assess an estimator on simulations
#'
#' Runs an estimator on simulated surveys that it has not seen. They come from its own model, prior and design, except
#' for those given. It needs `nbe_install(train = TRUE)`.
#'
#' @param estimator An estimator from [nbe_train()], the path of a saved one, or the name of a shipped network.
#' @param surveys The number of simulated surveys.
#' @inheritParams nbe_train
#' @return A plain list with the [methods][nbe_result] of a result, and these elements. Prevalence and mean degree are
#'   on the log scale.
#'
#'   * `table`: `survey`, `respondents`, `parameter`, `group`, `truth`, `probability` and `quantile`.
#'   * `summary`: `parameter`, `level`, `bias`, `mean_absolute_error`, `correlation`, `coverage`, `coverage_lower`,
#'     `coverage_upper` and `width`.
#'   * `notes`.
#' @examples
#' \dontrun{
#' assessment <- nbe_assess("standard", model = "field", surveys = 200)
#' plot(assessment, kind = "calibration")
#' }
#' @export
nbe_assess <- function(estimator, model = NULL, prior = NULL, design = NULL, surveys = 1000, seed = 0, workers = 1) {
  estimator <- send_models(estimator, "estimator")
  if (length(estimator) != 1) {
    refuse("estimator must be one estimator, path or name.")
  }
  options <- send_scenario(prior, design,
    estimator = estimator, model = model, surveys = surveys, seed = seed, workers = workers
  )
  receive_result(call_python("assess", options), "nbe_assessment")
}

details_of.nbe_assessment <- function(x) {
  list("At each level" = x$summary[c("parameter", "level", "coverage", "width")])
}

tidied.nbe_assessment <- function(x, level) {
  renamed(x$summary, term = "parameter")
}

terms_of.nbe_assessment <- function(x, level) {
  terms <- paste(x$summary$parameter, x$summary$level, sep = ":")
  with_limits(x$summary, terms, "coverage", "coverage_lower", "coverage_upper")
}

glanced.nbe_assessment <- function(x, model) {
  data.frame(surveys = length(unique(x$table$survey)), parameters = length(unique(x$table$parameter)))
}

charts_of.nbe_assessment <- function(x) list(estimates = recovery_chart, calibration = calibration_chart)

# For each true value, the median and the widest interval, picked from its quantiles.
recovery_chart <- function(x) {
  at <- function(probability) x$table[abs(x$table$probability - probability) < 1e-9, ]
  level <- max(x$summary$level)
  rows <- renamed(at(0.5), panel = "parameter", x = "truth", y = "quantile")[1:3]
  rows <- cbind(rows, lower = at((1 - level) / 2)$quantile, upper = at((1 + level) / 2)$quantile)
  against_truth(rows, "Truth", with_level("Estimate", level), c("covers the truth", "misses it"))
}

calibration_chart <- function(x) {
  rows <- x$summary[c("parameter", "level", "coverage", "coverage_lower", "coverage_upper")]
  names(rows) <- c("panel", "x", "y", "lower", "upper")
  against_truth(rows, "Level", with_level("Coverage", 0.95), c("consistent with the level", "not so"))
}

against_truth <- function(rows, xlab, ylab, verdicts) {
  rows <- stats::na.omit(rows)
  if (nrow(rows) == 0) {
    refuse("The estimator gave no number for any of these surveys, so there is nothing to plot.")
  }
  rows <- cbind(rows, series = verdicts[2 - (rows$lower <= rows$x & rows$x <= rows$upper)], log_x = FALSE, shape = 20)
  new_chart("points", rows, coloured(verdicts, c("blue", "red")), xlab, ylab, free = c("x", "y"), diagonal = TRUE)
}
