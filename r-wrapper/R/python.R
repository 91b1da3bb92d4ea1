call_python <- function(name, ...) {
  # Arguments go first, so that a fault in one is not reported from inside reticulate.
  arguments <- list(name, ...)
  # Any call through Rcpp starts R's generator, which the future package takes for a use of random numbers.
  if (!exists(".Random.seed", globalenv(), inherits = FALSE)) {
    on.exit(rm(list = intersect(".Random.seed", names(globalenv())), envir = globalenv()))
  }
  if (is.null(session$bridge)) {
    session$bridge <- import_bridge()
  }
  reply <- with_progress(function(progress) do.call(session$bridge$call, c(arguments, progress = progress)))
  if (!is.null(reply[["extra"]])) {
    refuse_packages(reticulate::py_config(), reply[["extra"]], paste0(reply[["error"]], " "))
  }
  if (!is.null(reply[["error"]])) {
    refuse(reply[["error"]])
  }
  signal_notes(sprintf("Warning: %s", unlist(reply[["warnings"]])))
  reply[["value"]]
}

# `run` is given the function that Python calls as long work advances, or NULL if no bar is wanted.
with_progress <- function(run) {
  if (!isTRUE(getOption("nsumnet.progress", !isTRUE(getOption("knitr.in.progress"))))) {
    return(run(NULL))
  }
  bar <- shown <- NULL
  on.exit(if (!is.null(bar)) close(bar))
  run(function(label, share) {
    if (!identical(label, shown)) {
      if (!is.null(bar)) close(bar)
      cat(label, "\n", sep = "", file = stderr())
      bar <<- utils::txtProgressBar(style = 3, width = 50, file = stderr())
      shown <<- label
    }
    utils::setTxtProgressBar(bar, share)
    NULL
  })
}

import_bridge <- function() {
  first_line <- function(error) sub("[.: ]*(\n.*)?$", "", conditionMessage(error))
  oldest <- oldest_python()
  if (is.null(session$started_by_others)) {
    session$started_by_others <- reticulate::py_available()
  }
  config <- tryCatch(start_python(), error = function(error) {
    refuse("Python did not start: ", first_line(error), ".\n", python_remedy(choosing_variables(), install = TRUE))
  })
  # An embedded Python looks in the working folder first, where a random.py would hide the standard library's.
  reticulate::py_run_string("import sys; sys.path.sort(key=lambda folder: folder == '')", local = TRUE)
  if (numeric_version(as.character(config$version)) < oldest) {
    refuse_python(config, paste0("is Python ", format(config$version), ", and nsumnet needs ", oldest, " or later"))
  }
  if (length(unmet_requirements(installed_version)) > 0) {
    refuse_packages(config)
  }
  tryCatch(reticulate::import_from_path("nsumnet._r_bridge", python_code()), error = function(error) {
    refuse_python(config, paste("cannot load nsumnet:", first_line(error)))
  })
}

installed_version <- function(package) {
  reticulate::import("importlib.metadata")$version(package)
}

refuse_packages <- function(config, extra = NULL, opening = NULL) {
  unmet <- unmet_requirements(installed_version, extra)
  # Only a Python that was named outright may be meant for nsumnet, and an editor may name a project's by itself.
  in_project <- startsWith(normalizePath(dirname(config$python), "/"), paste0(normalizePath(".", "/"), "/"))
  named <- length(setdiff(user_choice(config$forced), "VIRTUAL_ENV")) > 0 && !in_project && !is_own_python(config)
  pip <- if (named && !session$started_by_others && length(unmet) > 0) {
    paste(
      "\nOr, if you keep that Python for nsumnet, run this in a shell and restart R:\n ",
      shQuote(config$python), "-m pip install", paste(shQuote(unmet), collapse = " ")
    )
  }
  refuse_python(config, "lacks packages that nsumnet needs", extra, opening, pip)
}

refuse_python <- function(config, fault, extra = NULL, opening = NULL, closing = NULL) {
  own <- is_own_python(config)
  too_late <- session$started_by_others && !own
  cause <- c(
    if (too_late) " Other code had started it before nsumnet was used.",
    if (!own) paste0(" ", why_chosen(config), ".")
  )
  ready <- (has_own_environment() || manages_python()) && all(extra %in% read_setup()$extras)
  remedy <- python_remedy(if (!own) user_choice(config$forced), install = own || !ready, extra, too_late)
  problem <- paste0("The Python in use, ", config$python, ", ", fault, ".")
  refuse(opening, problem, paste(cause, collapse = ""), "\n", remedy, closing)
}

python_remedy <- function(choices, install, extra = NULL, too_late = FALSE) {
  paste0(
    if (install) sprintf("Run nsumnet::nbe_install(%s), then restart R", toString(sprintf("%s = TRUE", extra))),
    if (!install) "Restart R",
    if (length(choices) > 0) paste(" without", paste(choices, collapse = " or ")),
    if (too_late) ", and use nsumnet before any other code starts Python",
    "."
  )
}
