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
#'   groups: `c(msm = 0.5)`, or with a 95% interval, `list(msm = c(0.5, 0.3, 0.7))`; a result of
#'   [nbe_measure_visibility()], as in `list(msm = measured)`; or named factors that multiply,
#'   `list(idu = list(transmission = c(0.54, 0.52, 0.56), popularity = 0.69))`. Without it, and unless the group is
#'   `alike`, its number is of the members whom contacts know of and report.
#' @param replicates The number of bootstrap replicates for `"killworth"` and `"pimle"`.
#' @param seed The seed of the random numbers. R's own generator is neither read nor changed.
#' @return An `nbe_estimates`: a plain list with the [methods][nbe_result] of a fitted model, and these elements.
#'
#'   * `sizes`: `model`, `group`, `estimate`, `lower`, `upper` (in people), `prevalence`, `prevalence_lower`,
#'     `prevalence_upper`, `level`, `respondents`, `ties`, `visibility`, `status` (`"ok"`, `"at_bound"`,
#'     `"no_ties"` or `"out_of_range"`) and `widened` (whether the known groups cannot vouch for the group, so that its
#'     limits are those of the track record of real surveys). Then `proportion`, `proportion_lower` and
#'     `proportion_upper`, of the survey's `denominators`. A number that a model cannot give is `NA`.
#'   * `degree`: the mean degree, and `mu` and `sigma`, the mean and standard deviation of log degree.
#'   * `parameters`: any further targets of your own estimators.
#'   * `quantiles`: `model`, `group`, `probability` and `size`.
#'   * `dependence`: the correlations between groups that [nbe_draws()] uses.
#'   * `groups`: each hidden group's label, visibility and denominator, and whether it is `alike` or `corrected`.
#'   * `uncorrected`: `sizes` as it would be without any visibility.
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
  options <- send_options(models = models, level = level, visibility = visibility, replicates = replicates, seed = seed)
  parts <- c("sizes", "degree", "parameters", "quantiles", "dependence", "groups", "uncorrected", "reported", "labels")
  analyse("estimate", "nbe_estimates", parts, options, nbe_survey(x, ...))
}

details_of.nbe_estimates <- function(x) {
  sizes <- x$sizes[order(match(x$sizes$group, x$sizes$group)), ]
  sizes <- cbind(sizes[c("group", "model")], round(sizes[c("estimate", "lower", "upper")]), sizes["status"])
  list(
    "Every model's interval, in people" = sizes[rep(length(unique(sizes$model)) > 1, nrow(sizes)), ],
    "Answers used" = unique(x$sizes[c("group", "respondents", "ties", "visibility")]),
    "Mean degree, and log degree's mean (mu) and standard deviation (sigma)" = x$degree
  )
}

levels_of.nbe_estimates <- function(x) {
  unique(c(x$sizes$level[1], round(2 * x$quantiles$probability[x$quantiles$probability > 0.5] - 1, 9)))
}

tidied.nbe_estimates <- function(x, level) {
  sizes <- x$sizes[!startsWith(names(x$sizes), "prevalence")]
  if (!is.null(level) && level != sizes$level[1]) {
    limits <- t(mapply(stored_limits, sizes$model, sizes$group, MoreArgs = list(x$quantiles, level)))
    if (!is.null(sizes[["proportion"]])) {
      denominators <- x$groups$denominator[match(sizes$group, x$groups$group)]
      sizes[c("proportion_lower", "proportion_upper")] <- limits / denominators
    }
    sizes[c("lower", "upper", "level")] <- list(limits[, 1], limits[, 2], level)
  }
  with_limits(sizes, paste(sizes$model, sizes$group, sep = ":"))
}

stored_limits <- function(model, group, quantiles, level) {
  stored <- quantiles[quantiles$model == model & quantiles$group == group, ]
  at <- match(round(c(1 - level, 1 + level) / 2, 9), round(stored$probability, 9))
  if (anyNA(at)) {
    levels <- round(2 * stored$probability[stored$probability > 0.5] - 1, 9)
    refuse("This fit has no interval of level ", level, " under ", model, ". Use ", toString(levels), ".")
  }
  stored$size[at]
}

glanced.nbe_estimates <- function(x, model) {
  sizes <- of_model(x$sizes, or_else(model, c(attr(x, "reported"), x$sizes$model)[1]))
  degree <- x$degree$estimate[x$degree$model == sizes$model[1] & x$degree$parameter == "mean"]
  data.frame(
    model = sizes$model[1], nobs = max(sizes$respondents), groups = nrow(sizes), level = sizes$level[1],
    mean_degree = degree[1], widened = sum(sizes[["widened"]])
  )
}

#' @export
plot.nbe_estimates <- function(x, main = NULL, ...) plot.nbe_result(x, main = main, ...)

charts_of.nbe_estimates <- function(x) list(estimates = sizes_chart)

sizes_chart <- function(x) {
  sizes <- x$sizes
  reported <- sizes$model %in% attr(x, "reported")
  rows <- data.frame(
    sizes[c("group", "estimate", "lower", "upper")],
    series = paste0(sizes$model, ifelse(reported, " (report)", "")), weight = 1.5 + 2 * reported,
    remark = ifelse(or_else(sizes[["widened"]], FALSE) & (sizes$estimate > 0) %in% TRUE, "widened", "")
  )
  colours <- coloured(rows$series)
  groups <- x[["groups"]]
  leading <- c(attr(x, "reported"), sizes$model)[1]
  if (any(groups$corrected)) {
    before <- x$uncorrected[x$uncorrected$model == leading & x$uncorrected$group %in% groups$group[groups$corrected], ]
    series <- paste0(leading, ", before visibility")
    rows <- rbind(rows, cbind(before[names(rows)[1:4]], series = series, weight = 1.5, remark = ""))
    colours <- c(colours, coloured(series, "grey"))
  }
  only_seen <- !all(groups$alike | groups$corrected)
  new_chart("intervals", cbind(rows, label = label_of(x, rows$group)), colours,
    xlab = with_level("People (log scale)", sizes$level[1]),
    title = if (only_seen) "Without a visibility, these are the members whom contacts know of and report"
  )
}
