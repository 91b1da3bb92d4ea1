#' Use a survey as a data frame
#'
#' `dim()`, `dimnames()`, `head()`, `tail()`, `summary()` and `as.data.frame()` show a survey's data. `subset()` and
#' `x[rows, ]` give a survey of those respondents that keeps the whole design, so its variance is that of a domain.
#'
#' `x$msm`, `x[["msm"]]` and `with(x, ...)` reach the columns. A name of the survey's own, such as `known` or `weights`,
#' means that part of its declaration; a column of the same name is in `x$data`.
#'
#' A subset keeps `known` and `population`. They must describe the people whom its respondents could know: for one
#' region's size, use [nbe_break_down()].
#'
#' @param x,data A survey: [esphs], [nbe_example], or one from [nbe_survey()].
#' @param subset A condition on the columns. A row for which it is `NA` is left out.
#' @param i,j,drop Rows and columns, as for a data frame.
#' @param expr An expression in the columns.
#' @param ... Not used.
#' @return `subset()` and `x[rows, ]` give an `nbe_survey`. Choosing columns gives plain data.
#' @examples
#' dim(nbe_example)
#' nbe_example[1:3, c("region", "msm")]
#' subset(nbe_example, village %% 2 == 0)
#' @export
subset.nbe_survey <- function(x, subset, ...) {
  if (...length() > 0) {
    refuse(
      "subset() of a survey takes only a condition on its rows, not ", toString(argument_names(...)),
      ". Choose its groups with nbe_survey()."
    )
  }
  keep <- if (missing(subset)) TRUE else eval(substitute(subset), x$data, parent.frame())
  if (!is.logical(keep)) {
    refuse("The condition must be TRUE or FALSE for each row, such as region == \"North\".")
  }
  keep_rows(new_survey(x), keep)
}

#' @rdname subset.nbe_survey
#' @export
`[.nbe_survey` <- function(x, i, j, drop = TRUE) {
  survey <- new_survey(x)
  indices <- nargs() - 1 - !missing(drop)
  if (indices < 2) {
    is_columns <- !missing(i) && is.character(i) && !all(i %in% survey_fields)
    return(if (is_columns) survey$data[i] else unclass(survey)[i])
  }
  if (!missing(i)) {
    survey <- keep_rows(survey, i)
  }
  if (missing(j)) survey else survey$data[, j, drop = drop]
}

# Fields that releases up to 0.2.0 lacked mean a column of their name, unless they are declared.
is_field <- function(survey, name) {
  name %in% survey_fields && (!name %in% later_fields || !is.null(.subset2(survey, name)))
}

#' @export
`[[.nbe_survey` <- function(x, i, exact = TRUE) {
  is_column <- is.character(i) && length(i) == 1 && !is_field(x, i) && i %in% names(.subset2(x, "data"))
  if (is_column) .subset2(x, "data")[[i]] else .subset2(x, i, exact = exact)
}

#' @export
`$.nbe_survey` <- function(x, name) {
  x[[name, exact = FALSE]]
}

#' @export
`[[<-.nbe_survey` <- function(x, i, value) {
  if (!is.character(i) || i[1] %in% survey_fields) {
    return(NextMethod())
  }
  x$data[[i]] <- value
  x
}

#' @export
`$<-.nbe_survey` <- function(x, name, value) { # nolint: object_name_linter.
  `[[<-`(x, name, value)
}

#' @rdname subset.nbe_survey
#' @export
with.nbe_survey <- function(data, expr, ...) {
  warn_unused(...)
  survey <- new_survey(data)
  fields <- unclass(survey)[vapply(survey_fields, is_field, TRUE, survey = survey)]
  eval(substitute(expr), c(fields, survey$data), parent.frame())
}

keep_rows <- function(survey, chosen) {
  rows <- stats::setNames(seq_len(nrow(survey$data)), rownames(survey$data))
  if (is.logical(chosen) && !length(chosen) %in% c(1, length(rows))) {
    refuse("The condition has ", length(chosen), " values, and the survey has ", length(rows), " rows.")
  }
  kept <- rows[if (is.logical(chosen)) chosen %in% TRUE else chosen]
  if (anyNA(kept)) {
    refuse("Some of those rows are not in the survey, which has ", length(rows), ".")
  }
  survey["outside"] <- list(c(survey$outside, if (!all(rows %in% kept)) list(take_rows(survey$data, !rows %in% kept))))
  survey$data <- take_rows(survey$data, kept)
  survey
}

# The rows that a subset left out return with no answers and a weight of zero, in their clusters and strata.
with_outside_rows <- function(survey) {
  outside <- survey$outside
  if (length(outside) == 0 || nrow(survey$data) == 0) {
    return(survey)
  }
  if (is.null(survey$weights)) {
    survey[c("data", "weights")] <- with_columns(survey$data, list(1), ".weights")
  }
  count <- sum(vapply(outside, nrow, 0))
  added <- nrow(survey$data) + seq_len(count)
  data <- with_empty_rows(survey$data, count)
  for (at in find_columns(data, survey$weights, survey$replicate_weights)) {
    values <- if (is.factor(data[[at]])) as.character(data[[at]]) else data[[at]]
    data[[at]] <- replace(values, added, 0)
  }
  for (name in names(data)[find_columns(data, c(survey$cluster, survey$strata))]) {
    if (!all(vapply(outside, function(part) name %in% names(part), TRUE))) {
      refuse("The rows that the subset left out have no column '", name, "'. Declare the design, and then subset.")
    }
    data[[name]] <- joined_labels(lapply(c(list(survey$data), outside), `[[`, name))
  }
  survey$data <- data
  survey$notes <- union(survey$notes, domain_note)
  survey
}

domain_note <- paste(
  "This is a subset, with the variance of a domain of the whole design. Its sizes are scaled to the whole population",
  "that known and population describe, and are not the subset's own. For each area's size, use nbe_break_down()."
)

# Pieces of a column of clusters or strata, as one. It may also name areas, so it keeps its order and its labels.
joined_labels <- function(pieces) {
  values <- unlist(lapply(pieces, design_labels))
  if (is.factor(pieces[[1]])) {
    return(factor(values, union(levels(pieces[[1]]), values)))
  }
  structure(values, labels = value_labels(pieces[[1]]))
}

#' @export
print.nbe_survey <- function(x, ...) {
  warn_unused(..., .passed = printing)
  survey <- without_absent_groups(new_survey(x), c("labels", "denominators"))
  described <- call_python("describe", send_survey(survey))
  columns <- unlist(survey[c("weights", "cluster", "strata")])
  design <- c(
    sprintf("%s '%s'", names(columns), columns),
    if (!is.null(survey$replicate_weights)) "replicate weights"
  )
  design <- if (length(design) > 0) toString(design) else "a simple random sample"
  writeLines(c(described$text, paste("Design:", design)))
  print_notes(unlist(described$notes))
  invisible(x)
}

#' @export
as.data.frame.nbe_survey <- function(x, ...) {
  warn_unused(..., .passed = c("row.names", converting))
  as.data.frame(x$data, ...)
}

#' @export
dim.nbe_survey <- function(x) {
  dim(x$data)
}

#' @export
dimnames.nbe_survey <- function(x) {
  dimnames(x$data)
}

#' @export
head.nbe_survey <- function(x, n = 6L, ...) {
  warn_unused(..., .passed = "keepnums")
  head(x$data, n)
}

#' @export
tail.nbe_survey <- function(x, n = 6L, ...) {
  warn_unused(..., .passed = c("keepnums", "addrownums"))
  tail(x$data, n, ...)
}

#' @export
summary.nbe_survey <- function(object, maxsum = 7L, ...) {
  warn_unused(..., .passed = c("digits", "quantile.type"))
  summary(object$data, maxsum, ...)
}
