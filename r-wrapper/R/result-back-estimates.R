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
  options <- send_options(models = models, level = level, seed = seed)
  parts <- c("table", "summary", "errors", "hidden", "labels")
  analyse("back_estimate", "nbe_back_estimates", parts, options, nbe_survey(x, ...))
}

details_of.nbe_back_estimates <- function(x) {
  list("Each known group" = x$table)
}

tidied.nbe_back_estimates <- function(x, level) {
  with_limits(x$table, paste(x$table$model, x$table$group, sep = ":"))
}

glanced.nbe_back_estimates <- function(x, model) {
  cbind(of_model(x$summary, or_else(model, x$summary$model[1])), level = attr(x, "level"))
}

charts_of.nbe_back_estimates <- function(x) list(estimates = back_estimates_chart, errors = errors_chart)

back_estimates_chart <- function(x) {
  table <- x$table
  scores <- x$summary[match(table$model, x$summary$model), ]
  colours <- coloured(c("covers the true size", "misses it"), c("blue", "red"))
  rows <- data.frame(
    panel = sprintf("%s: %d of %d covered", scores$model, scores$covered, scores$groups), log_y = TRUE,
    x = table$size, y = table$estimate, table[c("lower", "upper")], series = names(colours)[2 - table$covered]
  )
  new_chart("points", rows, colours, "True size", with_level("Estimate", attr(x, "level")), diagonal = TRUE)
}

# Each known group's reporting error against its size, with the hidden groups' estimates on the size axis.
errors_chart <- function(x) {
  if (is.null(x[["errors"]])) {
    refuse("This result was saved by an earlier nsumnet, and has no table of errors. Run nbe_back_estimate() again.")
  }
  series <- c("known group", "hidden group's estimate")
  part <- rep(1:2, c(nrow(x$errors), nrow(x$hidden)))
  rows <- data.frame(
    name = label_of(x, c(x$errors$group, x$hidden$group)), series = series[part], shape = c(19, 25)[part],
    x = c(x$errors$size, x$hidden$estimate), y = x$errors$factor[seq_along(part)], line = 1, log_y = TRUE
  )
  new_chart("points", rows, coloured(rows$series, c("blue", "red")),
    xlab = "Size, in people (log scale)", ylab = "Known groups: estimate over true size\n(above 1: over-reported)",
    holds_y = c(0.5, 2), strip = series[2]
  )
}
