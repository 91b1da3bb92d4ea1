#' Estimate the sizes of hidden groups
#'
#' Gives each hidden group's size, with an interval, under several models side by side. Report `field`: it alone
#' allows for groups being over- or under-reported as a whole, as real ones are.
#'
#' @param x A survey: [esphs], [nbe_example], one from [nbe_survey()], or anything that [nbe_survey()] takes.
#' @param ... The survey's declaration, as in [nbe_survey()]: `known`, `hidden`, `population`, `weights` and the rest.
#' @param models Any of `"field"`, `"standard"`, `"sbm"`, `"latent"`, `"recall"`, `"killworth"`, `"uneven"`,
#'   `"pimle"` and `"nuts"`; estimators from [nbe_train()]; or paths of saved ones. Mix them in a list. The default is
#'   the first six.
#' @param level The level of the intervals: 0.5, 0.8, 0.9 or 0.95 for a shipped network.
#' @param visibility By hidden group, the share of ties whose membership the respondent knows of, relative to the known
#'   groups: `c(msm = 0.5)`, or with a 95% interval, `list(msm = c(0.5, 0.3, 0.7))`.
#' @param replicates The number of bootstrap replicates for `"killworth"` and `"pimle"`.
#' @param seed The seed of the random numbers. R's own generator is neither read nor changed.
#' @return An `nbe_estimates`: a plain list with the [methods][nbe_result] of a fitted model, and these elements.
#'
#'   * `sizes`: `model`, `group`, `estimate`, `lower`, `upper` (in people), `prevalence`, `prevalence_lower`,
#'     `prevalence_upper`, `level`, `respondents`, `ties`, `visibility`, `status` (`"ok"`, `"at_bound"`,
#'     `"no_ties"` or `"out_of_range"`) and `widened` (whether the known groups cannot vouch for the group, so that its
#'     limits are those of the track record of real surveys). A number that a model cannot give is `NA`.
#'   * `degree`: the mean degree, and `mu` and `sigma`, the mean and standard deviation of log degree.
#'   * `parameters`: any further targets of your own estimators.
#'   * `quantiles`: `model`, `group`, `probability` and `size`.
#'   * `dependence`: the correlations between groups that [nbe_draws()] uses.
#'   * `notes`: what was dropped, capped or assumed. They are also signalled as messages and warnings.
#' @examples
#' nbe_estimate(nbe_example)
#'
#' nbe_estimate(
#'   as.data.frame(nbe_example),
#'   known = nbe_example$known, hidden = "msm", population = 4200000,
#'   weights = "weight", cluster = "village", strata = "region",
#'   models = "field", visibility = list(msm = c(0.5, 0.3, 0.7))
#' )
#' @export
nbe_estimate <- function(x, ..., models = NULL, level = 0.95, visibility = NULL, replicates = 2000, seed = 0) {
  options <- c(
    send_options(level = level, replicates = replicates, seed = seed),
    list(models = send_models(models), visibility = send_visibility(visibility))
  )
  analyse("estimate", "nbe_estimates", nbe_survey(x, ...), options)
}

send_options <- function(...) {
  options <- list(...)
  Map(send_value, options, names(options))
}

send_visibility <- function(visibility) {
  send_by_name(visibility, "visibility", "c(msm = 0.5) or list(msm = c(0.5, 0.3, 0.7))")
}

send_models <- function(models, argument = "models") {
  if (is.list(models)) {
    listed <- if (inherits(models, "nbe_estimator")) list(models) else models
    models <- unlist(lapply(listed, function(one) if (inherits(one, "nbe_estimator")) estimator_path(one) else one))
    models <- if (is.null(models)) character() else models
  }
  # R and Python disagree about "~" on Windows.
  send_value(if (is.character(models)) path.expand(models) else models, argument)
}

analyse <- function(name, class, survey, options) {
  reply <- call_python("analyse", name, send_survey(survey, options[["by"]]), options)
  receive_result(reply, class, options[["level"]])
}

receive_result <- function(reply, class, level = NULL) {
  result <- c(lapply(reply$tables, receive_table), list(notes = as.character(unlist(reply$notes))))
  facts <- c(list(class = c(class, "nbe_result"), text = reply$text, level = level), lapply(reply$facts, unlist))
  attributes(result) <- c(attributes(result), facts)
  signal_notes(result$notes)
  result
}
