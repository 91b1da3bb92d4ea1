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
  options <- send_options(models = models, level = level, visibility = visibility, replicates = replicates, seed = seed)
  parts <- c("sizes", "degree", "parameters", "quantiles", "dependence", "reported")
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

tidied.nbe_estimates <- function(x, level) {
  sizes <- x$sizes[!startsWith(names(x$sizes), "prevalence")]
  if (!is.null(level)) {
    sizes[c("lower", "upper")] <- confint(x, level = level)
    sizes$level <- level
  }
  with_limits(sizes, names(coef(x)))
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
    sizes[c("estimate", "lower", "upper")],
    label = sizes$group, series = paste0(sizes$model, ifelse(reported, " (report)", "")), weight = 1.5 + 2 * reported,
    remark = ifelse(or_else(sizes[["widened"]], FALSE), "widened", "")
  )
  new_chart("intervals", rows, coloured(rows$series), with_level("People (log scale)", sizes$level[1]))
}

labelled_sizes <- function(object, model) {
  sizes <- object$sizes
  if (is.null(model)) {
    return(cbind(sizes, label = paste(sizes$model, sizes$group, sep = ":")))
  }
  of_model(cbind(sizes, label = sizes$group), model)
}

#' @rdname nbe_result
#' @export
coef.nbe_estimates <- function(object, model = NULL, ...) {
  chkDots(...)
  sizes <- labelled_sizes(object, model)
  stats::setNames(sizes$estimate, sizes$label)
}

chosen_rows <- function(sizes, parm) {
  rows <- lapply(parm, function(one) {
    if (is.numeric(one)) intersect(one, seq_len(nrow(sizes))) else which(sizes$group == one | sizes$label == one)
  })
  if (length(rows) == 0 || any(lengths(rows) == 0)) {
    refuse("parm must hold hidden groups (", toString(unique(sizes$group)), ") or positions up to ", nrow(sizes), ".")
  }
  sizes[unlist(rows), ]
}

#' @rdname nbe_result
#' @export
confint.nbe_estimates <- function(object, parm, level = object$sizes$level[1], model = NULL, ...) {
  chkDots(...)
  sizes <- labelled_sizes(object, model)
  if (!missing(parm)) {
    sizes <- chosen_rows(sizes, parm)
  }
  if (!is_number(level) || level <= 0) {
    refuse("level must be one share, such as 0.95.")
  }
  tails <- c(1 - level, 1 + level) / 2
  limits_of <- function(model, group) {
    stored <- object$quantiles[object$quantiles$model == model & object$quantiles$group == group, ]
    at <- match(round(tails, 9), round(stored$probability, 9))
    if (anyNA(at)) {
      levels <- round(2 * stored$probability[stored$probability > 0.5] - 1, 9)
      refuse("This fit has no interval of level ", level, " under ", model, ". Use ", toString(levels), ".")
    }
    stored$size[at]
  }
  limits <- t(mapply(limits_of, sizes$model, sizes$group))
  dimnames(limits) <- list(sizes$label, paste(signif(100 * tails, 6), "%"))
  limits
}
