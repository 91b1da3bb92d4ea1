#' Estimate the sizes of hidden groups
#'
#' Gives each hidden group's size, with an interval, under several models side by side. Report `field`: it alone
#' allows for groups being over- or under-reported as a whole, as real ones are.
#'
#' @param x A survey: [esphs], [nbe_example], one from [nbe_survey()], or anything that [nbe_survey()] takes.
#' @param ... The survey's declaration, as in [nbe_survey()]: `known`, `hidden`, `population`, `weights`, `cluster`,
#'   `strata`, `top_code` and `missing_codes`.
#' @param models Any of `"field"`, `"standard"`, `"sbm"`, `"latent"`, `"recall"`, `"killworth"`, `"pimle"` and
#'   `"nuts"`, or paths of estimators that were trained and saved in Python. The default is the first six.
#' @param level The level of the intervals: 0.5, 0.8, 0.9 or 0.95 for a shipped network.
#' @param visibility By hidden group, the share of ties whose membership the respondent knows of, relative to the known
#'   groups: `c(msm = 0.5)`, or with a 95% interval, `list(msm = c(0.5, 0.3, 0.7))`.
#' @param replicates The number of bootstrap replicates for `"killworth"` and `"pimle"`.
#' @param seed The seed of the random numbers. R's own generator is neither read nor changed.
#' @return An `nbe_estimates`: a plain list with the [methods][nbe_estimates] of a fitted model, and these elements.
#'
#'   * `sizes`: `model`, `group`, `estimate`, `lower`, `upper` (in people), `prevalence`, `prevalence_lower`,
#'     `prevalence_upper`, `level`, `respondents`, `ties`, `visibility` and `status` (`"ok"`, `"at_bound"`,
#'     `"no_ties"` or `"out_of_range"`). A number that a model cannot give is `NA`.
#'   * `degree`: the mean degree, and `mu` and `sigma`, the mean and standard deviation of log degree.
#'   * `parameters`: any further targets of your own estimators.
#'   * `quantiles`: `model`, `group`, `probability` and `size`.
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
    send_options(models = models, level = level, replicates = replicates, seed = seed),
    list(visibility = send_by_name(visibility, "visibility", "c(msm = 0.5) or list(msm = c(0.5, 0.3, 0.7))"))
  )
  analyse("estimate", "nbe_estimates", nbe_survey(x, ...), options)
}

send_options <- function(...) {
  options <- list(...)
  Map(send_value, options, names(options))
}

analyse <- function(name, class, survey, options) {
  # R and Python disagree about "~" on Windows.
  if (is.character(options$models)) {
    options$models <- path.expand(options$models)
  }
  reply <- call_python("analyse", name, send_survey(survey), options)
  result <- structure(
    c(lapply(reply$tables, receive_table), list(notes = as.character(unlist(reply$notes)))),
    class = c(class, "nbe_result"), text = reply$text, reported = reply$reported, titles = unlist(reply$titles),
    level = options[["level"]]
  )
  signal_notes(result$notes)
  result
}
