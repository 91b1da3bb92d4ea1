# reticulate drops names, turns a vector of length one into a scalar, and reads most kinds of NA as values.
# Everything that crosses goes through here, in the forms that nsumnet/_r_bridge/transfer.py describes.

as_utf8 <- function(text) {
  text <- as.character(text)
  # The C locale knows no accents, yet its scripts and files are usually in UTF-8.
  if (Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")) {
    unmarked <- Encoding(text) == "unknown" & validUTF8(text)
    text[unmarked] <- iconv(text[unmarked], "UTF-8", "UTF-8")
  }
  iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "byte")
}

send_text <- function(text) {
  text <- as_utf8(text)
  as.list(replace(text, is.na(text), ""))
}

# haven keeps SPSS's declared missing values in the data, and lists them in attributes.
stored_values <- function(column) {
  values <- as.vector(unclass(column))
  values[values %in% attr(column, "na_values")] <- NA
  limits <- attr(column, "na_range")
  if (!is.null(limits)) {
    values[which(values >= limits[1] & values <= limits[2])] <- NA
  }
  values
}

send_column <- function(column, name) {
  if (!is.atomic(column) || NCOL(column) != 1) {
    refuse("Column '", name, "' is a list or a matrix. Give it one number or label in each row.")
  }
  labels <- attr(column, "labels", exact = TRUE)
  if (inherits(column, "integer64")) {
    # Its bits are not a double's, and only bit64's methods can read them.
    loadNamespace("bit64")
    column <- as.character(column)
  } else if (is.numeric(column) || is.character(column)) {
    column <- stored_values(column)
  }
  sent <- if (is.numeric(column)) list(values = as.double(column)) else send_levels(column)
  if (is.atomic(labels) && !is.null(names(labels))) {
    labels <- labels[!is.na(labels)]
    stored <- if (is.numeric(labels)) as.list(as.double(labels)) else send_text(labels)
    sent$labels <- list(names = stored, values = send_text(names(labels)))
  }
  sent
}

send_levels <- function(column) {
  text <- as_utf8(column)
  levels <- if (is.factor(column)) as_utf8(levels(column)) else text
  levels <- unique(levels[!is.na(levels)])
  list(values = as.double(match(text, levels)), levels = as.list(levels), factor = is.factor(column))
}

# The level that addNA() makes is a cluster, stratum or area like any other. In a count it is no answer.
design_labels <- function(column) {
  if (is.factor(column)) {
    return(replace(levels(column), is.na(levels(column)), "NA")[column])
  }
  if (inherits(column, "integer64")) as.character(column) else stored_values(column)
}

with_named_na_level <- function(column) {
  if (is.factor(column) && anyNA(levels(column))) {
    column <- factor(design_labels(column), unique(replace(levels(column), is.na(levels(column)), "NA")))
  }
  column
}

send_table <- function(table, in_use = rep(TRUE, length(table))) {
  columns <- lapply(seq_along(table), function(at) if (in_use[at]) send_column(table[[at]], names(table)[at]))
  list(names = send_text(names(table)), columns = columns, rows = nrow(table))
}

send_known <- function(known) {
  if (is.matrix(known)) {
    known <- as.data.frame(known)
  }
  if (is.data.frame(known)) {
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

send_value <- function(value, argument) {
  if (is.null(value)) {
    return(NULL)
  }
  if (!is.atomic(value) || anyNA(value)) {
    refuse(argument, " must hold numbers or quoted names, with no NA, list or formula.")
  }
  if (is.numeric(value)) as.double(value) else if (is.logical(value)) as.vector(value) else as_utf8(value)
}

has_distinct_names <- function(values) {
  names <- names(values)
  !is.null(names) && !anyNA(names) && all(nzchar(names)) && !anyDuplicated(names)
}

send_by_name <- function(values, argument, example, named = "groups") {
  if (length(values) == 0) {
    return(NULL)
  }
  if (!has_distinct_names(values)) {
    refuse(argument, " must name each of its ", named, " once, such as ", example, ".")
  }
  list(names = send_text(names(values)), values = lapply(unname(as.list(values)), send_value, argument))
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

# `by` names a further column to send. What is not declared is not sent, and takes Python's default.
send_survey <- function(survey, by = NULL) {
  survey <- with_outside_rows(new_survey(survey))
  plain <- setdiff(declaration, c("known", "top_code", "bands"))
  sent <- sapply(plain, function(argument) send_value(survey[[argument]], argument), simplify = FALSE)
  known <- send_known(survey$known)
  top_code <- if (is.null(names(survey$top_code)) && length(survey$top_code) == 1) {
    send_value(survey$top_code, "top_code")
  } else {
    send_by_name(survey$top_code, "top_code", "c(teachers = 30), or be one number for all")
  }
  keywords <- c(sent, list(known = known, top_code = top_code, bands = send_bands(survey$bands)))

  data <- survey$data
  if (any(vapply(data, function(column) anyNA(levels(column)), TRUE))) {
    at <- find_columns(data, c(sent$cluster, sent$strata, by))
    data[at] <- lapply(data[at], with_named_na_level)
  }
  columns <- sent[c("hidden", "weights", "cluster", "strata")]
  mentioned <- unlist(c(known$names, known$index, lapply(known$columns, `[[`, "levels"), columns, by))
  in_use <- seq_along(data) %in% find_columns(data, mentioned, sent$replicate_weights)
  list(data = send_table(data, in_use), keywords = Filter(Negate(is.null), keywords), notes = send_text(survey$notes))
}

receive_survey <- function(fields) {
  fields$data <- receive_table(fields$data)
  fields$known <- vapply(fields$known, as.double, 0)
  fields$hidden <- unlist(fields$hidden)
  fields$alike <- unlist(fields$alike)
  new_survey(fields)
}

receive_table <- function(table) {
  columns <- Map(
    function(values, mode) {
      if (is.list(values)) {
        values[lengths(values) == 0] <- NA
      }
      values <- as.vector(unlist(c(vector(mode), values)), mode)
      replace(values, is.na(values), NA)
    },
    table$columns, table$modes
  )
  list2DF(stats::setNames(columns, table$names))
}

# R and Python disagree about "~" on Windows.
send_path <- function(path, argument) {
  if (!is.character(path) || length(path) != 1 || is.na(path)) {
    refuse(argument, " must be one path, in quotation marks.")
  }
  as_utf8(path.expand(path))
}
