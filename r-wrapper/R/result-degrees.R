#' Estimate respondents' degrees
#'
#' Gives the number of people whom each respondent knows, with an interval, and their mean and median, overall or by
#' area. The intervals leave out the scale that all degrees share, whose uncertainty a note gives. The survey needs no
#' hidden group.
#'
#' @inheritParams nbe_break_down
#' @param by The areas or other subgroups to summarise: a column's name, a formula such as `~region`, or a vector; or
#'   two columns. For data or a design after `group_by()`, the default is its grouping.
#' @param level The level of the intervals.
#' @param formula Covariates to regress degree on, such as `~ sex + log(age)`. It is fitted to the answers themselves,
#'   with the design's variance. It may use the survey's columns, `+ - : *`, and `factor()`, `relevel()`, `log()`,
#'   `log1p()`, `sqrt()`, `scale()` and `I()`. `tidy()`, `coef()`, `confint()` and `plot()` then give the effects.
#' @return A plain list with the [methods][nbe_result] of a result, and these elements.
#'
#'   * `table`: `estimate`, `lower` and `upper`, with the rows and row names of the data, so that `cbind()` joins them.
#'     A dropped respondent's are `NA`.
#'   * `summary`: `area`, `respondents`, `median`, `mean`, and the mean's `lower` and `upper`.
#'   * `groups`: `group`, `overdispersion`, `lower` and `upper`.
#'   * `histogram`: `lower`, `upper` and `share`, the weighted distribution that `plot()` draws.
#'   * `effects`: `term`, `ratio`, `lower` and `upper`: ratios of mean degree. It has no rows without a formula.
#'   * `stated`: `summary` for the stated degrees, where the survey has those and known groups too.
#'   * `notes`: what was dropped, capped or assumed.
#' @examples
#' degrees <- nbe_degrees(nbe_example, by = ~region)
#' degrees$summary
#' head(cbind(nbe_example[, c("region", "village")], as.data.frame(degrees)))
#' plot(degrees)
#' @export
nbe_degrees <- function(x, by = NULL, ..., level = 0.95, formula = NULL) {
  grouped <- with_areas(x, nbe_survey(x, ...), by)
  text <- if (is.language(formula)) deparse1(formula) else formula
  options <- send_options(by = grouped$by, level = level, formula = text)
  is_in_formula <- function(name) any(grepl(tolower(as_utf8(name)), tolower(as_utf8(text)), fixed = TRUE))
  columns <- if (!is.null(text)) Filter(is_in_formula, names(grouped$survey$data))
  parts <- c("table", "summary", "groups", "histogram", "effects", "stated")
  result <- analyse("degrees", "nbe_degrees", parts, options, grouped$survey, c(grouped$by, columns))
  result$summary$area <- as_levels(result$summary$area, grouped$survey, grouped$by)
  rows <- given_rows(x, grouped$survey)
  result$table <- structure(result$table[seq_len(nrow(rows)), ], row.names = attr(rows, "row.names"))
  result
}

has_effects <- function(x) {
  NROW(x[["effects"]]) > 0
}

tidied.nbe_degrees <- function(x, level) {
  if (has_effects(x)) {
    return(with_limits(x$effects[-1], x$effects$term, "ratio"))
  }
  with_limits(x$summary, as.character(x$summary$area), "mean")
}

glanced.nbe_degrees <- function(x, model) {
  data.frame(nobs = sum(!is.na(x$table$estimate)), areas = nrow(x$summary), level = attr(x, "level"))
}

charts_of.nbe_degrees <- function(x) {
  c(if (has_effects(x)) list(effects = effects_chart), list(respondents = degrees_chart, areas = mean_degrees_chart))
}

effects_chart <- function(x) {
  rows <- cbind(x$effects, label = x$effects$term, series = x$effects$term, estimate = x$effects$ratio, line = 1)
  xlab <- with_level("Ratio of mean degree (log scale)", attr(x, "level"))
  new_chart("intervals", rows, coloured(rows$series, "blue"), xlab, legend = FALSE)
}

degrees_chart <- function(x) {
  rows <- cbind(x$histogram, y = 100 * x$histogram$share, series = rownames(x$histogram))
  new_chart("histogram", rows, coloured(rows$series, "blue"),
    xlab = "Degree: people known (log scale)", ylab = "Per cent of respondents, weighted", legend = FALSE, holds_y = 0
  )
}

mean_degrees_chart <- function(x) {
  rows <- cbind(x$summary, label = x$summary$area, series = as.character(x$summary$area), estimate = x$summary$mean)
  xlab <- with_level("Mean degree (log scale)", attr(x, "level"))
  new_chart("intervals", rows, coloured(rows$series, "blue"), xlab, legend = FALSE)
}
