#' Methods for results
#'
#' Every analysis returns a plain list of data frames and `notes`. These methods, and [plot()][plot.nbe_result], work
#' without Python, also on a result read back with [readRDS()].
#'
#' With the broom or generics package, `tidy(x, conf.int, conf.level, model)` gives a row for each estimate, with
#' `term`, `estimate`, `conf.low` and `conf.high` where they apply. `glance(x, model)` gives one row: for the model to
#' report, or else the first, unless you name another.
#'
#' `coef()` and `confint()` give `tidy()`'s estimates and limits. For a fit check they give the observed statistics
#' and the middle 95% of simulations, and for an assessment its coverages. Where there is no interval, limits are `NA`.
#'
#' @param x,object A result.
#' @param model The name of one model. By default all are given, and each value's name starts with `model:`.
#' @param parm The rows to keep: by group, by name or by position. The default is all.
#' @param level The level of the intervals, by default the result's. A result of [nbe_estimate()] holds other levels
#'   too, in `object$quantiles`. For the rest, run the analysis again.
#' @param row.names As for [as.data.frame()].
#' @param ... Not used. A warning names any that is given.
#' @return `as.data.frame()` gives `x$sizes`, or else `x$table`. `summary()` prints further tables and every note.
#'   `coef()` gives a named vector, and `confint()` a matrix.
#' @examples
#' fit <- nbe_estimate(nbe_example, models = c("field", "killworth"))
#' summary(fit)
#' coef(fit)
#' confint(fit, model = "field", level = 0.8)
#' @name nbe_result
#' @aliases nbe_estimates
NULL

#' @rdname nbe_result
#' @export
print.nbe_result <- function(x, ...) {
  warn_unused(..., .passed = printing)
  writeLines(attr(x, "text"))
  if (length(x$notes) > 0) {
    writeLines(sprintf("\nNotes: %d (warnings: %d). summary() shows them.", length(x$notes), sum(is_warning(x$notes))))
  }
  invisible(x)
}

#' @rdname nbe_result
#' @export
summary.nbe_result <- function(object, ...) {
  warn_unused(...)
  details <- lapply(Filter(NROW, details_of(object)), labelled, x = object)
  structure(unclass(object), class = "summary.nbe_result", details = details)
}

#' @export
print.summary.nbe_result <- function(x, digits = 3, ...) {
  warn_unused(..., .passed = printing)
  writeLines(attr(x, "text"))
  details <- attr(x, "details")
  for (title in names(details)) {
    writeLines(c("", title, ""))
    print(format(details[[title]], digits = digits, big.mark = ",", scientific = FALSE), row.names = FALSE)
  }
  print_notes(x$notes)
  invisible(x)
}

#' @rdname nbe_result
#' @export
as.data.frame.nbe_result <- function(x, row.names = NULL, ...) { # nolint: object_name_linter.
  warn_unused(..., .passed = converting)
  as.data.frame(x[[1]], row.names)
}

#' @rdname nbe_result
#' @export
coef.nbe_result <- function(object, model = NULL, ...) {
  warn_unused(..., .passed = "complete")
  rows <- terms_of_model(terms_of(object, NULL), model)
  stats::setNames(rows$estimate, rows$term)
}

#' @rdname nbe_result
#' @export
confint.nbe_result <- function(object, parm, level = NULL, model = NULL, ...) {
  warn_unused(...)
  level <- checked_level(object, level)
  rows <- terms_of_model(terms_of(with_model_only(object, model), level), model)
  if (!missing(parm)) {
    rows <- chosen_rows(rows, parm)
  }
  limits <- if (is.null(rows[["conf.low"]])) NA_real_ else c(rows$conf.low, rows$conf.high)
  matrix(limits, nrow(rows), 2, dimnames = list(rows$term, paste(signif(50 * c(1 - level, 1 + level), 6), "%")))
}

# broom's verbs are registered once the generics package is loaded, so nsumnet does not need it.

#' @exportS3Method generics::tidy
tidy.nbe_result <- function(x, ..., conf.int = TRUE, conf.level = NULL, model = NULL) {
  warn_unused(...)
  level <- checked_level(x, conf.level)
  rows <- terms_of_model(tidied(with_model_only(x, model), level), model)
  rownames(rows) <- NULL
  if (isFALSE(conf.int)) rows[setdiff(names(rows), c("conf.low", "conf.high"))] else rows
}

#' @exportS3Method generics::glance
glance.nbe_result <- function(x, model = NULL, ...) {
  row <- glanced(x, model)
  warn_of(c(argument_names(...), if (!is.null(model) && is.null(row[["model"]])) "model"))
  cbind(row, notes = length(x$notes), warnings = sum(is_warning(x$notes)), row.names = NULL)
}

# What each class of result answers, in its own file: its charts as functions by kind, the first being the default,
# and the rows of tidy() and glance().
charts_of <- function(x) UseMethod("charts_of")
tidied <- function(x, level) UseMethod("tidied")
glanced <- function(x, model) UseMethod("glanced")

# It may also give tables for summary(), by title; other rows for coef() and confint(); and the levels that it holds.
details_of <- function(x) UseMethod("details_of")
details_of.nbe_result <- function(x) NULL
terms_of <- function(x, level) UseMethod("terms_of")
terms_of.nbe_result <- function(x, level) tidied(x, level)
levels_of <- function(x) UseMethod("levels_of")
levels_of.nbe_result <- function(x) or_else(attr(x, "level"), 0.95)

checked_level <- function(x, level) {
  held <- levels_of(x)
  if (!is.null(level) && !(is_number(level) && any(abs(level - held) < 1e-9))) {
    refuse(
      "This result has no interval of level ", toString(level), ". Use ", toString(sort(held)), ".",
      if (!is.null(attr(x, "level"))) " For another, give level to the analysis itself."
    )
  }
  or_else(level, held[1])
}

# One model may hold a level that another lacks.
with_model_only <- function(x, model) {
  if (!is.null(model) && !is.null(x[["sizes"]])) {
    x$sizes <- of_model(x$sizes, model)
  }
  x
}

terms_of_model <- function(rows, model) {
  if (is.null(model)) {
    return(rows)
  }
  rows <- of_model(rows, model)
  prefixed <- startsWith(rows$term, paste0(model, ":"))
  rows$term[prefixed] <- substring(rows$term[prefixed], nchar(model) + 2)
  rows
}

chosen_rows <- function(rows, parm) {
  names <- unique(or_else(rows[["group"]], rows$term))
  chosen <- lapply(parm, function(one) {
    which(if (is.numeric(one)) seq_len(nrow(rows)) == one else rows$term == one | or_else(rows[["group"]], "") == one)
  })
  if (length(chosen) == 0 || any(lengths(chosen) == 0)) {
    refuse("parm must hold names (", toString(names, 200), ") or positions up to ", nrow(rows), ".")
  }
  rows[unlist(chosen), ]
}

# Calls Python's function of that name. Of its result's `parts`, tables become elements and the rest attributes.
# `further` names the survey's columns that the options use.
analyse <- function(name, class, parts, options, survey = NULL, further = options[["by"]]) {
  options$survey <- if (!is.null(survey)) send_survey(survey, further)
  receive_result(call_python("analyse", name, options, as.list(parts)), class, options[["level"]])
}

receive_result <- function(reply, class, level = NULL) {
  result <- c(lapply(reply$tables, receive_table), list(notes = as.character(unlist(reply$notes))))
  facts <- c(list(class = c(class, "nbe_result"), text = reply$text, level = level), lapply(reply$facts, receive_value))
  attributes(result) <- c(attributes(result), facts)
  signal_notes(result$notes)
  result
}

of_model <- function(table, model) {
  if (is.null(table[["model"]])) {
    refuse("This result does not hold several models. Leave out model.")
  }
  if (length(model) != 1 || !model %in% table$model) {
    refuse("model must be one of this result's models: ", toString(unique(table$model)), ".")
  }
  table[table$model == model, ]
}

# `columns` are named as they are to be. Others follow them unchanged.
renamed <- function(table, ...) {
  columns <- c(...)
  tidied <- cbind(stats::setNames(table[columns], names(columns)), table[setdiff(names(table), columns)])
  rownames(tidied) <- NULL
  tidied
}

with_limits <- function(table, term, estimate = "estimate", lower = "lower", upper = "upper") {
  renamed(cbind(table, .term = term), term = ".term", estimate = estimate, conf.low = lower, conf.high = upper)
}

# What people call each group. A result of an earlier release has no labels.
label_of <- function(x, groups) {
  labels <- unname(c(attr(x, "labels"), character())[match(groups, names(attr(x, "labels")))])
  ifelse(is.na(labels), groups, labels)
}

labelled <- function(x, table) {
  if (!is.null(table[["group"]])) table$group <- label_of(x, table$group)
  table
}

with_level <- function(text, level) {
  sprintf("%s, with %g%% intervals", text, 100 * level)
}
