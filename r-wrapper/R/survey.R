#' Declare a survey
#'
#' Joins the answers to "how many X do you know?" with the sizes of the known groups and the sampling design, and
#' checks them. [nbe_estimate()] and the checks take the result, or take these same arguments directly.
#'
#' A respondent who lacks an answer for a known group is dropped. One who lacks it for a hidden group is dropped for
#' that group alone. A factor is read by its levels, and a `haven` column by its stored values, with those declared
#' missing as missing.
#'
#' @section Designs from the survey package:
#' A [survey::svydesign()] supplies the weights and the first stage's clusters and strata. After `subset()`, emptied
#' clusters are kept as rows of weight zero, so the variance is that of a domain. A finite population correction is
#' not applied, and a note says so. Replicate-weight, two-phase, calibrated, PPS and database designs are refused.
#'
#' @param x A data frame or a matrix with one row per respondent and one named column of counts per group; a
#'   [survey::svydesign()]; or a declared survey such as [esphs], whose declaration the other arguments then replace.
#' @param known Each known group's size in people: a vector named by column, or a data frame of names and sizes.
#' @param hidden The names of the columns of the groups to estimate.
#' @param population The number of people in the whole population.
#' @param weights,cluster,strata The names of the design's columns. Clusters are nested in strata. `NULL` means none,
#'   and removes one from a declared survey.
#' @param top_code Counts above it are lowered to it: one number, or a vector named by column.
#' @param missing_codes Numbers or words that stand for no answer in a count, such as `c(98, 99)`.
#' @return An `nbe_survey`, whose elements are `data`, the other arguments, and `notes` on where the data came from.
#'   `print()` shows what will be dropped, capped or assumed. `as.data.frame()`, `head()` and `summary()` show the data.
#' @examples
#' answers <- as.data.frame(nbe_example)
#' survey <- nbe_survey(
#'   answers,
#'   known = c(teachers = 38600, nurses = 17900, new_mothers = 71500, twins = 54200),
#'   hidden = "msm", population = 4200000,
#'   weights = "weight", cluster = "village", strata = "region"
#' )
#' nbe_survey(survey, top_code = 10)
#' @export
nbe_survey <- function(x, known, hidden, population, weights = NULL, cluster = NULL, strata = NULL, top_code = NULL,
                       missing_codes = NULL) {
  frame <- environment()
  given <- Filter(function(name) !eval(call("missing", as.name(name)), frame), declaration)
  survey <- as_undeclared(x, given)
  survey[given] <- mget(given)
  lacking <- Filter(function(name) is.null(survey[[name]]), c("known", "hidden", "population"))
  if (length(lacking) > 0) {
    meanings <- c(
      known = "known (the known groups' sizes, by column name)",
      hidden = "hidden (the columns of the groups to estimate)",
      population = "population (the number of people in it)"
    )
    refuse("The survey's declaration is incomplete. Give ", paste(meanings[lacking], collapse = " and "), ".")
  }
  call_python("describe", send_survey(survey))
  survey
}

declaration <- c("known", "hidden", "population", "weights", "cluster", "strata", "top_code", "missing_codes")
survey_fields <- c("data", declaration, "notes")

new_survey <- function(fields) {
  structure(sapply(survey_fields, function(name) fields[[name]], simplify = FALSE), class = "nbe_survey")
}

as_undeclared <- function(x, given) {
  if (inherits(x, "nbe_survey")) {
    return(new_survey(x))
  }
  if (is_design(x)) {
    return(new_survey(read_design(x, given)))
  }
  if (is.matrix(x) && is.null(colnames(x))) {
    refuse("The matrix has no column names. Set colnames() to the groups' names, as known and hidden give them.")
  }
  if (!is.matrix(x) && !is.data.frame(x)) {
    refuse(
      "The survey must be a data frame, a matrix or a survey::svydesign(), not ", class(x)[1], ". ",
      "Read a file first, with read.csv() or the haven package."
    )
  }
  new_survey(list(data = as.data.frame(if (is.matrix(x)) unclass(x) else x)))
}

#' @export
print.nbe_survey <- function(x, ...) {
  described <- call_python("describe", send_survey(x))
  design <- unlist(new_survey(x)[c("weights", "cluster", "strata")])
  design <- if (is.null(design)) "a simple random sample" else toString(sprintf("%s '%s'", names(design), design))
  writeLines(c(described$text, paste("Design:", design)))
  print_notes(unlist(described$notes))
  invisible(x)
}

#' @export
as.data.frame.nbe_survey <- function(x, ...) {
  as.data.frame(x$data, ...)
}

#' @importFrom utils head
#' @export
head.nbe_survey <- function(x, ...) {
  head(x$data, ...)
}

#' @export
summary.nbe_survey <- function(object, ...) {
  summary(object$data, ...)
}
