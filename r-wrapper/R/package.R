#' Sizes of hidden populations from network scale-up surveys
#'
#' Declare a survey with [nbe_survey()], or try [nbe_example] and [esphs]. [nbe_estimate()] gives the sizes.
#' [nbe_back_estimate()], [nbe_check_fit()] and [nbe_compare_models()] show how far to trust each model.
#'
#' The computing is done in Python, which starts at the first call that needs it. [nbe_install()] sets it up.
#'
#' @section Conditions:
#' A result's notes say what was dropped, capped or assumed. Those that call for a look at the data are warnings of
#' class `nbe_warning`, and the rest are messages of class `nbe_message`. Errors have class `nbe_error`.
#'
#' @references Seymour, R. G. and Marsh, J. *A Neural Estimation Framework for Aggregated Relational Data under
#'   Intractable Likelihoods*.
#' @keywords internal
"_PACKAGE"

session <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  bind_lazily(esphs, load_esphs)
  bind_lazily(nbe_example, load_example)
  if (manages_python() && has_python_code()) {
    # Once Python runs, reticulate refuses a version bound on a package that it has, such as numpy.
    packages <- if (reticulate::py_available()) package_name(requirements()) else requirements()
    getExportedValue("reticulate", "py_require")(packages, python_version = paste0(">=", oldest_python()))
  }
}
