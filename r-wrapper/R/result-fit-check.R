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
  options <- send_options(models = models, seed = seed)
  analyse("check_fit", "nbe_fit_check", c("table", "summary", "titles"), options, nbe_survey(x, ...))
}

tidied.nbe_fit_check <- function(x, level) {
  renamed(x$table, term = "statistic", p.value = "p_value")
}

terms_of.nbe_fit_check <- function(x, level) {
  with_limits(x$table, paste(x$table$model, x$table$statistic, sep = ":"), "observed")
}

glanced.nbe_fit_check <- function(x, model) {
  renamed(of_model(x$summary, or_else(model, x$summary$model[1])), model = "model", p.value = "p_value")[1:3]
}

charts_of.nbe_fit_check <- function(x) list(statistics = fit_chart)

fit_chart <- function(x) {
  table <- x$table
  colours <- coloured(c("observed", "95% of simulations", "the same, p < 0.05"), c("black", "blue", "red"))
  rows <- data.frame(
    panel = unname(unlist(attr(x, "titles"))[table$statistic]), label = table$model, line = table$observed,
    table[c("lower", "upper")], series = names(colours)[2 + (table$p_value < 0.05)],
    weight = 5, shape = NA_real_, log_x = NA
  )
  new_chart("intervals", rows, colours, free = "x", line_name = "observed")
}
