#' Test each model on the groups of known size
#'
#' Hides each known group in turn and estimates it from the others. A model whose intervals miss most of these sizes
#' should not be trusted on the hidden groups. That the known groups predict one another does not show that they
#' predict a hidden one: `plot(back, kind = "errors")` shows where the hidden groups lie among them.
#'
#' @inheritParams nbe_estimate
#' @return A plain list with the [methods][nbe_result] of a result, and these elements.
#'
#'   * `table`: `model`, `group`, `size`, `estimate`, `lower`, `upper` and `covered`. An empty row is a miss.
#'   * `summary`: `model`, `groups`, `covered`, `mean_absolute_log_error` and `interval_score` (lower is better).
#'   * `errors`: each known `group`, its `size`, and the `factor` by which it is over-reported.
#'   * `hidden`: each hidden `group` and its `estimate`.
#'   * `notes`: what was dropped, capped or assumed.
#' @examples
#' back <- nbe_back_estimate(nbe_example, models = c("field", "killworth"))
#' back
#' plot(back, kind = "errors")
#' @export
nbe_back_estimate <- function(x, ..., models = NULL, level = 0.95, seed = 0) {
  options <- c(send_options(level = level, seed = seed), list(models = send_models(models)))
  analyse("back_estimate", "nbe_back_estimates", nbe_survey(x, ...), options)
}

#' Check whether a model could have produced the survey
#'
#' Compares the survey with simulations of the same design from each model, on features such as overdispersion and the
#' share of zeros.
#'
#' @inheritParams nbe_estimate
#' @param models Any of `"field"`, `"standard"`, `"sbm"`, `"latent"` and `"recall"`. The default is all five.
#' @return A plain list with the [methods][nbe_result] of a result, and these elements.
#'
#'   * `table`: `model`, `statistic`, `observed`, `lower` and `upper` (the middle 95% of simulations), and `p_value`.
#'   * `summary`: `model`, `p_value` (the smallest, Holm-adjusted), `rejected` and `sentence`.
#'   * `notes`: what was dropped, capped or assumed.
#' @examples
#' check <- nbe_check_fit(nbe_example, models = "standard")
#' check
#' plot(check)
#' @export
nbe_check_fit <- function(x, ..., models = NULL, seed = 0) {
  analyse("check_fit", "nbe_fit_check", nbe_survey(x, ...), send_options(models = models, seed = seed))
}

#' Compare the shipped models
#'
#' Gives the posterior probability of each model, taking them as equally likely beforehand. The most probable model
#' may still fit badly, and a note says whether it passes [nbe_check_fit()].
#'
#' @inheritParams nbe_check_fit
#' @return A plain list with the [methods][nbe_result] of a result, and these elements.
#'
#'   * `table`: `model` and `probability`.
#'   * `notes`: what was dropped, capped or assumed.
#' @examples
#' nbe_compare_models(nbe_example)
#' @export
nbe_compare_models <- function(x, ..., models = NULL) {
  analyse("compare_models", "nbe_model_comparison", nbe_survey(x, ...), send_options(models = models))
}
