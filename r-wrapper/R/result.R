#' Methods for results
#'
#' Every analysis returns a plain list of data frames and `notes`. These methods, and [plot()][plot.nbe_result], work
#' without Python, also on a result read back with [readRDS()].
#'
#' With the broom or generics package, `tidy(x)` gives a row for each estimate, with `term`, `estimate`, `conf.low` and
#' `conf.high` where they apply. For [nbe_estimate()] it takes `conf.level`. `glance(x, model)` gives one row: for the
#' model to report, or else the first, unless you name another.
#'
#' @param x,object A result. For `coef()` and `confint()`, one of [nbe_estimate()].
#' @param model The name of one model. By default all are given, and each value is named `model:group`.
#' @param parm The hidden groups to keep, by name, or rows by position or `model:group` name. The default is all.
#' @param level The level of the intervals, by default that of the fit. It is looked up in `object$quantiles`.
#' @param ... Not used.
#' @return `as.data.frame()` gives `x$sizes`, or else `x$table`. `summary()` prints further tables and every note.
#'   `coef()` gives a named vector of sizes in people, and `confint()` a matrix of their limits.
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
  writeLines(attr(x, "text"))
  if (length(x$notes) > 0) {
    writeLines(sprintf("\nNotes: %d (warnings: %d). summary() shows them.", length(x$notes), sum(is_warning(x$notes))))
  }
  invisible(x)
}

#' @rdname nbe_result
#' @export
summary.nbe_result <- function(object, ...) {
  structure(unclass(object), class = "summary.nbe_result", details = Filter(nrow, details_of(object)))
}

#' @export
print.summary.nbe_result <- function(x, digits = 3, ...) {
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
as.data.frame.nbe_result <- function(x, ...) {
  x[[1]]
}

# broom's verbs are registered once the generics package is loaded, so nsumnet does not need it.

#' @exportS3Method generics::tidy
tidy.nbe_result <- function(x, ...) {
  tidied(x, list(...)[["conf.level"]])
}

#' @exportS3Method generics::glance
glance.nbe_result <- function(x, model = NULL, ...) {
  cbind(glanced(x, model), notes = length(x$notes), warnings = sum(is_warning(x$notes)), row.names = NULL)
}

# What each class of result answers, in its own file: its charts as functions by kind, the first being the default;
# the tables for summary(), by title; and the rows of tidy() and glance().
charts_of <- function(x) UseMethod("charts_of")
details_of <- function(x) UseMethod("details_of")
tidied <- function(x, level) UseMethod("tidied")
glanced <- function(x, model) UseMethod("glanced")

details_of.nbe_result <- function(x) NULL

# Calls Python's function of that name. Of its result's `parts`, tables become elements and the rest attributes.
analyse <- function(name, class, parts, options, survey = NULL) {
  options$survey <- if (!is.null(survey)) send_survey(survey, options[["by"]])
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

with_level <- function(text, level) {
  sprintf("%s, with %g%% intervals", text, 100 * level)
}
