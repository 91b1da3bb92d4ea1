# reticulate drops names, turns a vector of length one into a scalar, and reads most kinds of NA as values.
# Everything that crosses goes through here, in the forms that nsumnet/_r_bridge.py describes.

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
  if (!is.numeric(column)) {
    text <- as_utf8(column)
    levels <- unique(text[!is.na(text)])
    return(list(values = as.double(match(text, levels)), levels = as.list(levels)))
  }
  sent <- list(values = as.double(column))
  if (is.numeric(labels) && !is.null(names(labels))) {
    sent$labels <- list(names = as.list(as.double(labels)), values = send_text(names(labels)))
  }
  sent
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

send_by_name <- function(values, argument, example) {
  if (length(values) == 0) {
    return(NULL)
  }
  groups <- names(values)
  if (is.null(groups) || anyNA(groups) || !all(nzchar(groups)) || anyDuplicated(groups)) {
    refuse(argument, " must name each of its groups once, such as ", example, ".")
  }
  list(names = send_text(groups), values = lapply(unname(as.list(values)), send_value, argument))
}

send_survey <- function(survey) {
  plain <- c("hidden", "population", "weights", "cluster", "strata", "missing_codes")
  sent <- sapply(plain, function(argument) send_value(survey[[argument]], argument), simplify = FALSE)
  known <- send_known(survey$known)
  mentioned <- c(known$names, known$index, lapply(known$columns, `[[`, "levels"), Filter(is.character, sent))
  in_use <- call_python("columns_in_use", send_text(names(survey$data)), send_text(unlist(mentioned)))
  top_code <- if (is.null(names(survey$top_code)) && length(survey$top_code) == 1) {
    send_value(survey$top_code, "top_code")
  } else {
    send_by_name(survey$top_code, "top_code", "c(teachers = 30), or be one number for all")
  }
  data <- send_table(survey$data, unlist(in_use))
  c(sent, list(data = data, known = known, top_code = top_code, notes = send_text(survey$notes)))
}

receive_table <- function(table) {
  columns <- Map(
    function(values, mode) {
      values <- as.vector(unlist(c(vector(mode), values)), mode)
      replace(values, is.na(values), NA)
    },
    table$columns, table$modes
  )
  list2DF(stats::setNames(columns, table$names))
}
