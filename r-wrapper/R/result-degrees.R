#' Estimate respondents' degrees
#'
#' Gives the number of people whom each respondent knows, with an interval, and their mean and median, overall or by
#' area. The intervals leave out the scale that all degrees share, whose uncertainty a note gives. The survey needs no
#' hidden group.
#'
#' @inheritParams nbe_break_down
#' @param by The areas or other subgroups to summarise: a column's name, a formula such as `~region`, or a vector. For
#'   data or a design after `group_by()`, the default is its grouping.
#' @param level The level of the intervals.
#' @return A plain list with the [methods][nbe_result] of a result, and these elements.
#'
#'   * `table`: `estimate`, `lower` and `upper`, with the rows and row names of the data, so that `cbind()` joins them.
#'     A dropped respondent's are `NA`.
#'   * `summary`: `area`, `respondents`, `median`, `mean`, and the mean's `lower` and `upper`.
#'   * `groups`: `group`, `overdispersion`, `lower` and `upper`.
#'   * `histogram`: `lower`, `upper` and `share`, the weighted distribution that `plot()` draws.
#'   * `notes`: what was dropped, capped or assumed.
#' @examples
#' degrees <- nbe_degrees(nbe_example, by = ~region)
#' degrees$summary
#' head(cbind(nbe_example[, c("region", "village")], as.data.frame(degrees)))
#' plot(degrees)
#' @export
nbe_degrees <- function(x, by = NULL, ..., level = 0.95) {
  grouped <- with_areas(x, nbe_survey(x, ...), by)
  options <- send_options(by = grouped$by, level = level)
  result <- analyse("degrees", "nbe_degrees", c("table", "summary", "groups", "histogram"), options, grouped$survey)
  rows <- given_rows(x, grouped$survey)
  result$table <- structure(result$table[seq_len(nrow(rows)), ], row.names = attr(rows, "row.names"))
  result
}

tidied.nbe_degrees <- function(x, level) {
  with_limits(x$summary, as.character(x$summary$area), "mean")
}

glanced.nbe_degrees <- function(x, model) {
  data.frame(nobs = sum(!is.na(x$table$estimate)), areas = nrow(x$summary), level = attr(x, "level"))
}

charts_of.nbe_degrees <- function(x) list(respondents = degrees_chart, areas = mean_degrees_chart)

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
