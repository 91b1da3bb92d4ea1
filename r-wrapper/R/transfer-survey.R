# A survey's declaration, on its way to Python and back.

send_known <- function(known) {
  if (is.matrix(known) || is.data.frame(known)) {
    known <- as.data.frame(known)
    return(c(send_table(known), if (.row_names_info(known) > 0) list(index = send_text(rownames(known)))))
  }
  if (is.list(known) && all(lengths(known) == 1)) {
    known <- stats::setNames(unlist(known, use.names = FALSE), names(known))
  }
  if (is.null(names(known)) || !is.atomic(known)) {
    refuse(
      "known must give each known group's size by column name, such as c(teachers = 47745, nurses = 7807), ",
      "or be a data frame of names and sizes."
    )
  }
  c(send_column(known, "known"), list(names = send_text(names(known))))
}

# A code's limits are one count or two, and the upper may be Inf or NA. A column's bands are such a list, or text.
send_bands <- function(bands) {
  if (!is.list(bands) && is.null(names(bands))) {
    return(send_value(bands, "bands"))
  }
  example <- 'list("1" = 0, "2" = 1, "3" = c(2, 4), "4" = c(5, Inf))'
  if (is.data.frame(bands) || !has_distinct_names(bands)) {
    refuse("bands must name each code once, such as ", example, ", or each column, or be \"labels\".")
  }
  values <- lapply(unname(as.list(bands)), function(band) {
    if (!is.numeric(band)) {
      return(send_bands(band))
    }
    if (!length(band) %in% 1:2 || is.na(band[1])) {
      refuse("Each code in bands must have one count, or its least and most, such as ", example, ".")
    }
    as.list(as.double(rep_len(replace(band, is.na(band), Inf), 2)))
  })
  list(names = send_text(names(bands)), values = values)
}

# The positions of the columns that Python would take these names for, or one of `prefix` for the start of.
find_columns <- function(data, names, prefix = NULL) {
  sought <- send_text(c(names, prefix))
  starts <- send_text(if (length(prefix) == 1) prefix)
  which(as.logical(call_python("columns_in_use", send_text(names(data)), sought, starts)))
}

# Whatever in `known` could be a group's name.
known_names <- function(known) {
  cells <- if (is.matrix(known) || is.data.frame(known)) Filter(Negate(is.numeric), as.data.frame(known))
  c(names(known), if (!is.null(cells)) unlist(c(dimnames(known), lapply(cells, as.character)), use.names = FALSE))
}

# `further` names columns that the analysis needs, such as its areas.
send_survey <- function(survey, further = NULL) {
  survey <- with_outside_rows(new_survey(survey))
  keywords <- do.call(send_options, unclass(survey)[declaration], quote = TRUE)

  data <- survey$data
  if (any(vapply(data, function(column) anyNA(levels(column)), TRUE))) {
    at <- find_columns(data, c(keywords$cluster, keywords$strata, further))
    data[at] <- lapply(data[at], with_named_na_level)
  }
  counts <- c(known_names(survey$known), keywords$hidden, keywords[["degree"]])
  # Any keyword's text may name a column.
  table <- send_columns(data, c(counts, unlist(Filter(is.character, keywords)), further), keywords$replicate_weights)
  not_blank <- lapply(if (isTRUE(keywords$blank_is_zero)) find_columns(data, counts), function(at) {
    list(at = at, rows = as.list(declared_missing(data[[at]])))
  })
  list(data = table, keywords = keywords, not_blank = not_blank, notes = send_text(survey$notes))
}

# Of a wide table, the columns that are named, and the plain ones in which Python looks for signs of a faulty file.
send_columns <- function(data, names, prefix = NULL) {
  is_plain <- vapply(data, function(column) is.atomic(column) && NCOL(column) == 1, TRUE)
  searched <- as.logical(call_python("columns_searched", send_text(names(data)), send_text(names)))
  send_table(data, seq_along(data) %in% find_columns(data, names, prefix) | (is_plain & searched))
}

receive_survey <- function(fields) {
  data <- receive_table(fields$data)
  for (labels in fields$value_labels) {
    attr(data[[labels$at]], "labels") <- stats::setNames(unlist(labels$values), unlist(labels$names))
  }
  fields$missing_codes <- unlist(fields$missing_codes)
  new_survey(c(list(data = data), lapply(fields[setdiff(names(fields), c("data", "value_labels"))], receive_value)))
}
