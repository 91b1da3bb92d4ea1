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

# The rows that SPSS declares missing, or that hold one of Stata's tagged NAs, whose fifth byte is the tag.
declared_missing <- function(column) {
  if (is.factor(column) || inherits(column, "integer64")) {
    return(integer())
  }
  given <- as.vector(unclass(column))
  gaps <- which(is.na(stored_values(column)))
  tags <- if (is.double(given)) matrix(writeBin(given[gaps], raw(), endian = "little"), 8)[5, ] else 0
  gaps[!is.na(given[gaps]) | tags != 0]
}

# haven's attribute, or foreign's, which holds its numbers as text.
value_labels <- function(column) {
  labels <- or_else(attr(column, "labels", exact = TRUE), attr(column, "value.labels", exact = TRUE))
  if (is.numeric(column) && is.character(labels)) stats::setNames(as.double(labels), names(labels)) else labels
}

send_column <- function(column, name) {
  if (!is.atomic(column) || NCOL(column) != 1) {
    refuse("Column '", name, "' is a list or a matrix. Give it one number or label in each row.")
  }
  labels <- value_labels(column)
  label <- attr(column, "label", exact = TRUE)
  if (inherits(column, "integer64")) {
    # Its bits are not a double's, and only bit64's methods can read them.
    loadNamespace("bit64")
    column <- as.character(column)
  } else if (is.numeric(column) || is.character(column)) {
    column <- stored_values(column)
  }
  sent <- if (is.numeric(column)) list(values = as.double(column)) else send_levels(column)
  sent$label <- if (is_text(label)) as_utf8(label)
  if (is.atomic(labels) && !is.null(names(labels))) {
    labels <- labels[!is.na(labels)]
    stored <- if (is.numeric(labels)) as.list(as.double(labels)) else send_text(labels)
    sent$labels <- list(names = stored, values = send_text(names(labels)))
  }
  sent
}

# R writes 100000 as "1e+05" in names and levels. Python writes it in full.
in_full <- function(text) {
  text <- as.character(text)
  short <- grepl("^[0-9]([.][0-9]+)?e[+](0[5-9]|1[0-4])$", text, perl = TRUE, useBytes = TRUE)
  replace(text, short, sprintf("%.15g", as.numeric(text[short])))
}

send_levels <- function(column) {
  text <- in_full(as_utf8(column))
  levels <- if (is.factor(column)) in_full(as_utf8(levels(column))) else text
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

# A logical column would arrive as text, in which "FALSE" is true.
send_result_table <- function(table) {
  send_table(rapply(table, as.double, "logical", how = "replace"))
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

send_by_name <- function(values, argument, example, named = "groups", send = send_in_order) {
  if (length(values) == 0) {
    return(NULL)
  }
  if (!has_distinct_names(values) || inherits(values, "nbe_result")) {
    refuse(argument, " must name each of its ", named, " once, such as ", example, ".")
  }
  list(names = send_text(names(values)), values = lapply(unname(as.list(values)), send, argument))
}

# Parts that are known by their order, such as an estimate and its limits, whatever their names.
send_in_order <- function(value, argument) {
  if (is.list(value)) lapply(unname(value), send_value, argument) else send_value(value, argument)
}

send_plain <- function(value, argument) {
  if (is.null(names(value))) send_value(value, argument) else send_by_name(value, argument, "c(a = 1, b = 2)", "parts")
}

# A list of single values of one type becomes a vector.
receive_value <- function(value) {
  if (!is.list(value)) {
    return(value)
  }
  parts <- lapply(value, receive_value)
  is_single <- vapply(parts, function(part) is.atomic(part) && length(part) == 1 && is.null(names(part)), TRUE)
  if (all(is_single) && length(unique(lapply(parts, mode))) <= 1) unlist(parts) else parts
}

receive_table <- function(table) {
  columns <- Map(table$columns, table$modes, f = function(values, mode) {
    values <- as.vector(unlist(c(vector(mode), replace(values, lengths(values) == 0, NA))), mode)
    replace(values, is.na(values), NA)
  })
  for (levelled in table$factors) {
    columns[[levelled$at]] <- factor(columns[[levelled$at]], unlist(levelled$levels))
  }
  list2DF(stats::setNames(columns, table$names))
}

# R and Python disagree about "~" on Windows.
send_path <- function(path, argument) {
  if (!is.character(path) || length(path) != 1 || is.na(path)) {
    refuse(argument, " must be one path, in quotation marks.")
  }
  as_utf8(path.expand(path))
}
