# Python is told columns by name. R users also give formulas and vectors, which become names here.

# What a formula joins with +. terms() would read / * and ^ as a model's operators, and so ~1/p as p.
formula_terms <- function(formula, argument) {
  if (length(formula) != 2 || "." %in% all.vars(formula)) {
    refuse("A formula in ", argument, " must list columns after the ~, with nothing before it, such as ~w.")
  }
  rest <- without_brackets(formula[[2]])
  terms <- list()
  while (is_call_of(rest, "+") && length(rest) == 3) {
    terms <- c(without_brackets(rest[[3]]), terms)
    rest <- without_brackets(rest[[2]])
  }
  if (length(terms) == 0 && is.numeric(rest) && rest %in% 0:1) list() else c(rest, terms)
}

is_call_of <- function(term, operators) {
  is.call(term) && deparse1(term[[1]]) %in% operators
}

without_brackets <- function(term) {
  if (is_call_of(term, "(")) without_brackets(term[[2]]) else term
}

names_in <- function(value, argument) {
  if (!inherits(value, "formula")) {
    return(value)
  }
  terms <- formula_terms(value, argument)
  if (!all(vapply(terms, is.name, TRUE))) {
    refuse("A formula in ", argument, " can only name columns, joined by +, such as ~ a + b.")
  }
  vapply(terms, as.character, "")
}

# For each term of a formula, the name of a column or else its values.
formula_values <- function(formula, data, argument) {
  terms <- formula_terms(formula, argument)
  is_weight <- grepl("weights|network_size", argument)
  most <- switch(argument, replicate_weights = Inf, by = 2, 1)
  # Between clusters, strata or areas, survey reads these as nesting or crossing. Neither reading is guessed.
  operators <- c("-", ":", "%in%", if (!is_weight) c("*", "/", "^"))
  if (length(terms) > most || any(vapply(terms, is_call_of, TRUE, operators))) {
    refuse(
      argument, " takes ", if (most == 2) "one column or two, as in ~ a + b" else "one column", ", not ",
      deparse1(formula), ". For arithmetic, write ~I(", deparse1(formula[[2]]), ").",
      if (!is_weight) " To join columns, write ~interaction(a, b).",
      if (argument %in% c("cluster", "strata")) " Declare several stages with survey::svydesign()."
    )
  }
  lapply(terms, term_value, data, environment(formula), argument)
}

term_value <- function(term, data, enclosure, argument) {
  # A name that is neither a column nor a vector goes on, for Python to suggest a column.
  name <- if (is.name(term)) as.character(term)
  if (!is.null(name) && (name %in% names(data) || NROW(get0(name, enclosure)) != nrow(data))) {
    return(name)
  }
  used <- lapply(data[intersect(names(data), all.vars(term))], function(column) {
    if (is.null(c(attr(column, "na_values"), attr(column, "na_range")))) column else stored_values(column)
  })
  values <- tryCatch(eval(term, used, enclosure), error = function(error) {
    refuse("The formula in ", argument, " could not be evaluated in the survey: ", conditionMessage(error))
  })
  check_shape(values, nrow(data), argument, argument == "replicate_weights")
  values
}

# Returns `data`, with any values as new columns, and the names of the `columns` that `value` stands for.
as_columns <- function(data, value, argument) {
  several <- argument %in% c("replicate_weights", "by")
  columns <- NULL
  for (part in if (inherits(value, "formula")) formula_values(value, data, argument) else list(value)) {
    few <- length(part) <= 1 || (is.character(part) && several && (argument != "by" || length(part) == 2))
    if (!few || !is.null(dim(part))) {
      check_shape(part, nrow(data), argument, several)
      values <- if (is.null(dim(part))) list(part) else as.list(as.data.frame(part))
      added <- with_columns(data, values, paste0(".", argument, if (length(values) > 1) seq_along(values)))
      data <- added$data
      part <- added$columns
    }
    columns <- c(columns, part)
  }
  list(data = data, columns = columns)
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
    for (name in c("label", "labels", "value.labels", "na_values", "na_range")) {
      attr(taken[[at]], name) <- attr(data[[at]], name, exact = TRUE)
    }
  }
  taken
}

# foreign::read.spss() and read.dta() keep some labels on the data frame. haven keeps them on its columns.
with_own_labels <- function(data) {
  by_column <- function(name) if (length(attr(data, name)) == length(data)) attr(data, name)
  texts <- or_else(attr(data, "variable.labels")[names(data)], by_column("var.labels"))
  for (at in which(nzchar(texts) & !is.na(texts))) {
    attr(data[[at]], "label") <- texts[[at]]
  }
  tables <- attr(data, "label.table")[by_column("val.labels")]
  for (at in which(lengths(tables) > 0)) {
    if (!is.factor(data[[at]])) attr(data[[at]], "labels") <- tables[[at]]
  }
  data
}

with_empty_rows <- function(data, count) {
  padded <- take_rows(data, c(seq_len(nrow(data)), rep(NA, count)))
  rownames(padded) <- NULL
  padded
}
