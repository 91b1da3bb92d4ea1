# broom's verbs. They are registered once the generics package is loaded, so nsumnet does not need it.

#' @rawNamespace S3method(generics::tidy, nbe_result, tidy_result)
#' @rawNamespace S3method(generics::glance, nbe_result, glance_result)
NULL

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

tidy_result <- function(x, ...) {
  table <- x[["table"]]
  switch(class(x)[1],
    nbe_estimates = tidy_estimates(x, list(...)[["conf.level"]]),
    nbe_back_estimates = with_limits(table, paste(table$model, table$group, sep = ":")),
    nbe_fit_check = renamed(table, term = "statistic", p.value = "p_value"),
    nbe_model_comparison = renamed(table, term = "model", estimate = "probability"),
    nbe_degrees = with_limits(x$summary, as.character(x$summary$area), "mean"),
    nbe_breakdown = {
      names(table)[match(c("estimate", "lower", "upper"), names(table))] <- c("size", "size_lower", "size_upper")
      with_limits(table, paste(table$group, table$area, sep = ":"), "ratio", "ratio_lower", "ratio_upper")
    },
    nbe_assessment = renamed(x$summary, term = "parameter")
  )
}

tidy_estimates <- function(x, level) {
  sizes <- x$sizes[!startsWith(names(x$sizes), "prevalence")]
  if (!is.null(level)) {
    sizes[c("lower", "upper")] <- confint(x, level = level)
    sizes$level <- level
  }
  with_limits(sizes, names(coef(x)))
}

glance_result <- function(x, model = NULL, ...) {
  of_model <- function(table, otherwise = table$model[1]) {
    model <- or_else(model, otherwise)
    if (length(model) != 1 || !model %in% table$model) {
      refuse("model must be one of this result's models: ", toString(unique(table$model)), ".")
    }
    table[table$model == model, ]
  }
  table <- x[["table"]]
  row <- switch(class(x)[1],
    nbe_estimates = glance_estimates(x, of_model(x$sizes, or_else(attr(x, "reported"), x$sizes$model[1]))),
    nbe_back_estimates = cbind(of_model(x$summary), level = attr(x, "level")),
    nbe_fit_check = renamed(of_model(x$summary), model = "model", p.value = "p_value")[1:3],
    nbe_model_comparison = of_model(table, table$model[order(-table$probability)[1]]),
    nbe_degrees = data.frame(nobs = sum(!is.na(table$estimate)), areas = nrow(x$summary), level = attr(x, "level")),
    nbe_breakdown = data.frame(
      groups = length(unique(table$group)), areas = length(unique(table$area)), level = attr(x, "level")
    ),
    nbe_assessment = data.frame(surveys = length(unique(table$survey)), parameters = length(unique(table$parameter)))
  )
  rownames(row) <- NULL
  cbind(row, notes = length(x$notes), warnings = sum(is_warning(x$notes)))
}

glance_estimates <- function(x, sizes) {
  degree <- x$degree$estimate[x$degree$model == sizes$model[1] & x$degree$parameter == "mean"]
  data.frame(
    model = sizes$model[1], nobs = max(sizes$respondents), groups = nrow(sizes), level = sizes$level[1],
    mean_degree = degree[1], widened = sum(sizes[["widened"]])
  )
}
