#' Sizes of hidden populations from network scale-up surveys
#'
#' Declare a survey with [nbe_survey()], or try [nbe_example] and [esphs]. [nbe_estimate()] gives the sizes.
#' [nbe_back_estimate()], [nbe_check_fit()] and [nbe_compare_models()] show how far to trust each model.
#' [nbe_break_down()] compares areas or waves, and [nbe_degrees()] gives each respondent's network size.
#' [nbe_measure_visibility()] measures what a survey misses, and [nbe_combine()] brings in other estimates.
#' [nbe_report()] writes all of it as one page. [nbe_plan()] tells how large the next survey must be.
#'
#' The computing is done in Python, which starts at the first call that needs it. [nbe_install()] sets it up.
#'
#' @section Conditions:
#' A result's notes say what was dropped, capped or assumed. Those that call for a look at the data are warnings of
#' class `nbe_warning`, and the rest are messages of class `nbe_message`. Errors have class `nbe_error`.
#'
#' Work that takes more than two seconds shows a progress bar, except under knitr or after
#' `options(nsumnet.progress = FALSE)`.
#'
#' @references Seymour, R. G. and Marsh, J. *A Neural Estimation Framework for Aggregated Relational Data under
#'   Intractable Likelihoods*.
#' @importFrom stats coef confint
#' @importFrom utils head tail
#' @keywords internal
"_PACKAGE"

session <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  bind_lazily(esphs, load_esphs)
  bind_lazily(nbe_example, load_example)
  declare_requirements()
}
