or_else <- function(given, otherwise) {
  if (is.null(given)) otherwise else given
}

condition <- function(text, kind) {
  structure(list(message = text, call = NULL), class = c(paste0("nbe_", kind), kind, "condition"))
}

refuse <- function(...) {
  stop(condition(paste0(...), "error"))
}

is_warning <- function(notes) {
  startsWith(notes, "Warning: ")
}

signal_notes <- function(notes) {
  for (note in notes) {
    if (is_warning(note)) {
      warning(condition(sub("Warning: ", "", note, fixed = TRUE), "warning"))
    } else {
      message(condition(paste0(note, "\n"), "message"))
    }
  }
}

print_notes <- function(notes) {
  if (length(notes) > 0) {
    writeLines(c("", unlist(lapply(notes, strwrap, initial = "- ", prefix = "  "))))
  }
}
