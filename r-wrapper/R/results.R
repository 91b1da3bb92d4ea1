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
  details <- if (inherits(object, "nbe_estimates")) {
    sizes <- object$sizes[order(match(object$sizes$group, object$sizes$group)), ]
    sizes <- cbind(sizes[c("group", "model")], round(sizes[c("estimate", "lower", "upper")]), sizes["status"])
    list(
      "Every model's interval, in people" = sizes[rep(length(unique(sizes$model)) > 1, nrow(sizes)), ],
      "Answers used" = unique(object$sizes[c("group", "respondents", "ties", "visibility")]),
      "Mean degree, and log degree's mean (mu) and standard deviation (sigma)" = object$degree
    )
  } else if (inherits(object, "nbe_back_estimates")) {
    list("Each known group" = object$table)
  } else if (inherits(object, "nbe_breakdown")) {
    list("Answers used" = object$table[c("group", "area", "respondents", "ties", "status")])
  } else if (inherits(object, "nbe_assessment")) {
    list("At each level" = object$summary[c("parameter", "level", "coverage", "width")])
  }
  structure(unclass(object), class = "summary.nbe_result", details = Filter(nrow, details))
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
  if (inherits(x, "nbe_estimates")) x$sizes else x$table
}

labelled_sizes <- function(object, model) {
  sizes <- object$sizes
  if (is.null(model)) {
    return(cbind(sizes, label = paste(sizes$model, sizes$group, sep = ":")))
  }
  if (length(model) != 1 || !model %in% sizes$model) {
    refuse("model must be one of this fit's models: ", toString(unique(sizes$model)), ".")
  }
  cbind(sizes, label = sizes$group)[sizes$model == model, ]
}

#' @rdname nbe_result
#' @importFrom stats coef
#' @export
coef.nbe_estimates <- function(object, model = NULL, ...) {
  chkDots(...)
  sizes <- labelled_sizes(object, model)
  stats::setNames(sizes$estimate, sizes$label)
}

chosen_rows <- function(sizes, parm) {
  rows <- lapply(parm, function(one) {
    if (is.numeric(one)) intersect(one, seq_len(nrow(sizes))) else which(sizes$group == one | sizes$label == one)
  })
  if (length(rows) == 0 || any(lengths(rows) == 0)) {
    refuse("parm must hold hidden groups (", toString(unique(sizes$group)), ") or positions up to ", nrow(sizes), ".")
  }
  sizes[unlist(rows), ]
}

#' @rdname nbe_result
#' @importFrom stats confint
#' @export
confint.nbe_estimates <- function(object, parm, level = object$sizes$level[1], model = NULL, ...) {
  chkDots(...)
  sizes <- labelled_sizes(object, model)
  if (!missing(parm)) {
    sizes <- chosen_rows(sizes, parm)
  }
  if (!is.numeric(level) || length(level) != 1 || !isTRUE(level > 0)) {
    refuse("level must be one share, such as 0.95.")
  }
  tails <- c(1 - level, 1 + level) / 2
  limits_of <- function(model, group) {
    stored <- object$quantiles[object$quantiles$model == model & object$quantiles$group == group, ]
    at <- match(round(tails, 9), round(stored$probability, 9))
    if (anyNA(at)) {
      levels <- round(2 * stored$probability[stored$probability > 0.5] - 1, 9)
      refuse("This fit has no interval of level ", level, " under ", model, ". Use ", toString(levels), ".")
    }
    stored$size[at]
  }
  limits <- t(mapply(limits_of, sizes$model, sizes$group))
  dimnames(limits) <- list(sizes$label, paste(signif(100 * tails, 6), "%"))
  limits
}
