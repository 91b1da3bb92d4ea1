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

# What print() of a list, and data.frame(), pass on to any method.
printing <- c("digits", "quote", "na.print", "print.gap", "right", "max", "width", "useSource")
converting <- c("optional", "stringsAsFactors", "check.names", "fix.empty.names", "cut.names", "col.names", "validRN")

# A method warns of what it leaves in its dots, but for the arguments that R's or broom's own callers have `.passed`.
warn_unused <- function(..., .passed = NULL) {
  warn_of(setdiff(argument_names(...), .passed))
}

warn_of <- function(unused) {
  if (length(unused) > 0) {
    signal_notes(paste0("Warning: not used here: ", toString(unused), ". Check the spelling against the help page."))
  }
}

argument_names <- function(...) {
  names <- or_else(names(substitute(list(...)))[-1], character(...length()))
  replace(names, !nzchar(names), "an argument with no name")
}
