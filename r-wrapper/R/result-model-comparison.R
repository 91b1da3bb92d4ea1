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
  analyse("compare_models", "nbe_model_comparison", "table", send_options(models = models), nbe_survey(x, ...))
}

tidied.nbe_model_comparison <- function(x, level) {
  cbind(renamed(x$table, term = "model", estimate = "probability"), model = x$table$model)
}

glanced.nbe_model_comparison <- function(x, model) {
  of_model(x$table, or_else(model, x$table$model[order(-x$table$probability)[1]]))
}

#' @export
plot.nbe_model_comparison <- function(x, main = NULL, ...) plot.nbe_result(x, main = main, ...)

charts_of.nbe_model_comparison <- function(x) list(probabilities = probabilities_chart)

probabilities_chart <- function(x) {
  share <- x$table$probability
  rows <- data.frame(label = x$table$model, series = x$table$model, lower = 0, upper = share)
  rows <- cbind(rows, remark = ifelse(is.na(share), "", sprintf("%.3f", share)), weight = 24, log_x = FALSE)
  colours <- coloured(rows$series, "blue")
  new_chart("intervals", rows, colours, "Posterior probability", legend = FALSE, holds_x = c(0, 1.05))
}
