# Python is told columns by name. R users also give formulas and vectors, which become names here.

formula_terms <- function(formula, argument) {
  if (length(formula) != 2 || "." %in% all.vars(formula)) {
    refuse("A formula in ", argument, " must list columns after the ~, with nothing before it, such as ~w.")
  }
  as.list(attr(stats::terms(formula), "variables"))[-1]
}

names_in <- function(value, argument) {
  if (!inherits(value, "formula")) {
    return(value)
  }
  terms <- formula_terms(value, argument)
  if (!all(vapply(terms, is.name, TRUE))) {
    refuse("A formula in ", argument, " can only name columns, such as ~ msm + idu.")
  }
  vapply(terms, as.character, "")
}

# The names of the columns that a formula lists, or else the values of its one expression. ~1 lists none.
formula_value <- function(formula, data, argument) {
  terms <- formula_terms(formula, argument)
  if (length(terms) > 1 && argument != "replicate_weights") {
    refuse(
      argument, " takes one column, and ", deparse1(formula), " has ", length(terms), ". Join them with ",
      "~interaction(a, b)", if (argument != "by") ", or declare several stages with survey::svydesign()", "."
    )
  }
  if (length(terms) != 1) {
    return(if (length(terms) > 1) names_in(formula, argument))
  }
  if (is.name(terms[[1]])) {
    name <- as.character(terms[[1]])
    # A name that is neither a column nor a vector goes on, for Python to suggest a column.
    if (name %in% names(data) || NROW(get0(name, environment(formula))) != nrow(data)) {
      return(name)
    }
  }
  tryCatch(eval(terms[[1]], data, environment(formula)), error = function(error) {
    refuse("The formula in ", argument, " could not be evaluated in the survey: ", conditionMessage(error))
  })
}

# Returns `data`, with any values as new columns, and the names of the `columns` that `value` stands for.
as_columns <- function(data, value, argument) {
  if (inherits(value, "formula")) {
    value <- formula_value(value, data, argument)
  }
  several <- argument == "replicate_weights"
  is_names <- is.null(dim(value)) && (length(value) == 1 || (several && is.character(value)))
  if (is.null(value) || is_names) {
    return(list(data = data, columns = value))
  }
  check_shape(value, nrow(data), argument, several)
  values <- if (is.null(dim(value))) list(value) else as.list(as.data.frame(value))
  with_columns(data, values, paste0(".", argument, if (several) seq_along(values)))
}

check_shape <- function(value, rows, argument, several) {
  if (NROW(value) != rows || (NCOL(value) > 1 && !several)) {
    refuse(
      argument, " has ", paste(or_else(dim(value), length(value)), collapse = " by "), " values, and the survey has ",
      rows, " rows. Give a value for each row, or the name of one column."
    )
  }
}

with_columns <- function(data, values, names) {
  columns <- utils::tail(make.unique(c(names(data), names)), length(names))
  # Assigning columns would rename any that share a name.
  before <- names(data)
  data[columns] <- values
  names(data) <- c(before, columns)
  list(data = data, columns = columns)
}

# Unless haven is loaded, indexing drops the attributes that mark a column's labels and missing values.
take_rows <- function(data, rows) {
  taken <- data[rows, , drop = FALSE]
  for (at in seq_along(data)) {
    for (name in c("labels", "na_values", "na_range")) {
      attr(taken[[at]], name) <- attr(data[[at]], name, exact = TRUE)
    }
  }
  taken
}

with_empty_rows <- function(data, count) {
  padded <- take_rows(data, c(seq_len(nrow(data)), rep(NA, count)))
  rownames(padded) <- NULL
  padded
}

# The `survey` declared from `x`, with a column of areas if it needs a new one, and that column's name, `by`.
with_areas <- function(x, survey, by) {
  groups <- grouping_columns(x)
  if (is.null(by) && length(groups) > 0) {
    joined <- function() interaction(survey$data[groups], sep = ", ", drop = TRUE, lex.order = TRUE)
    by <- if (length(groups) == 1) groups else joined()
    groups <- NULL
  }
  if (is.atomic(by) && length(by) > 1 && length(by) == nrow(given_rows(x, survey))) {
    by <- by[seq_len(nrow(survey$data))]
  }
  named <- as_columns(survey$data, by, "by")
  survey$data <- named$data
  if (all(groups %in% named$columns)) {
    survey["notes"] <- list(setdiff(survey$notes, grouping_note(x)))
  }
  list(survey = survey, by = named$columns)
}

# The rows that the user gave. A design's emptied clusters come after them.
given_rows <- function(x, survey) {
  if (is_design(x)) as.data.frame(unclass(x)$variables) else survey$data
}
