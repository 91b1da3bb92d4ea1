#' Draw the hidden groups' sizes together
#'
#' Gives joint draws whose margins are the fit's quantiles, with the dependence that comes from shared respondents and
#' a shared scale. Sums and ratios of groups then have intervals.
#'
#' @param fit A result of [nbe_estimate()].
#' @param n The number of draws.
#' @inheritParams nbe_estimate
#' @return A data frame of `model`, `draw`, `group` and `size`, in people. A group without an interval has `NA`.
#' @examples
#' draws <- nbe_draws(nbe_estimate(nbe_example, models = "field"))
#' quantile(tapply(draws$size, draws$draw, sum), c(0.025, 0.5, 0.975))
#' @export
nbe_draws <- function(fit, n = 4000, seed = 0) {
  if (!inherits(fit, "nbe_estimates")) {
    refuse("fit must be a result of nbe_estimate(), not ", class(fit)[1], ".")
  }
  if (is.null(fit[["dependence"]])) {
    refuse("This result was saved by an earlier nsumnet, without the groups' dependence. Run nbe_estimate() again.")
  }
  tables <- lapply(unclass(fit)[c("quantiles", "dependence")], send_table)
  receive_table(call_python("draws", c(tables, send_options(population = attr(fit, "population"), n = n, seed = seed))))
}
