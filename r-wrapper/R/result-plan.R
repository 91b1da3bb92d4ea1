#' Plan a survey
#'
#' Foretells what [nbe_estimate()] and [nbe_break_down()] will give, by running them on many samples of each size. The
#' samples are drawn from the clusters of a pilot or an earlier survey. Without one, they are simulated.
#'
#' @param survey A pilot or an earlier survey: anything that [nbe_survey()] takes.
#' @param respondents The sample sizes to try. A comparison is between two samples, each of that size.
#' @param change The second sample's prevalence over the first's. 0.5 is a halving.
#' @param prevalence Without a survey, the hidden group's share of the population as respondents report it, or one for
#'   each group, by name.
#' @param degree Without a survey, how many people a respondent knows on average.
#' @param cluster_size Without a survey, the respondents in each cluster. By default there are no clusters.
#' @param level The level of the intervals: 0.5, 0.8, 0.9 or 0.95.
#' @inheritParams nbe_estimate
#' @return A plain list with the [methods][nbe_result] of a result, and these elements. `tidy()` and `coef()` give the
#'   power as the estimate.
#'
#'   * `table`: `group`, `respondents`, `ties`; `size_factor` and `ratio_factor`, by which the intervals of a size and
#'     of a comparison reach each way; `power`, to see `change`; and `textbook_factor`, the textbook's for a size.
#'   * `notes`: what cannot be foretold.
#' @examples
#' planned <- nbe_plan(respondents = c(200, 800), prevalence = 0.003, degree = 250)
#' planned
#' plot(planned)
#' @export
nbe_plan <- function(survey = NULL, respondents = c(250, 500, 1000, 2000, 4000), change = 0.5, prevalence = NULL,
                     degree = NULL, cluster_size = NULL, level = 0.95, seed = 0, ...) {
  if (is.null(survey) && ...length() > 0) {
    refuse("Without a survey, nbe_plan() has no use for ", toString(argument_names(...)), ".")
  }
  options <- send_options(
    respondents = respondents, change = change, prevalence = prevalence, degree = degree, cluster_size = cluster_size,
    level = level, seed = seed
  )
  analyse("plan", "nbe_plan", c("table", "change", "labels"), options, if (!is.null(survey)) nbe_survey(survey, ...))
}

tidied.nbe_plan <- function(x, level) {
  terms <- paste(x$table$group, sprintf("%.0f", x$table$respondents), sep = ":")
  renamed(cbind(x$table, term = terms), term = "term", estimate = "power")
}

glanced.nbe_plan <- function(x, model) {
  data.frame(groups = length(unique(x$table$group)), change = attr(x, "change"), level = attr(x, "level"))
}

charts_of.nbe_plan <- function(x) list(respondents = plan_chart)

plan_chart <- function(x) {
  factor <- sprintf("Width of %s: factor each way, at %g%%", c("a size", "a comparison"), 100 * attr(x, "level"))
  power <- if (attr(x, "change") == 1) "False alarms" else sprintf("Power to see a ratio of %g", attr(x, "change"))
  panel <- rep(1:3, each = nrow(x$table))
  rows <- data.frame(
    panel = c(factor, power)[panel], line = c(1, 1, 0.8)[panel], log_y = panel < 3, series = label_of(x, x$table$group),
    x = x$table$respondents, y = unlist(x$table[c("size_factor", "ratio_factor", "power")], use.names = FALSE)
  )
  rows$y[!is.finite(rows$y)] <- NA
  new_chart("points", rows, coloured(rows$series), "Respondents in each survey (log scale)", free = "y", joined = TRUE)
}
