call_python <- function(name, ...) {
  # Arguments go first, so that a fault in one is not reported from inside reticulate.
  arguments <- list(name, ...)
  if (is.null(session$bridge)) {
    session$bridge <- import_bridge()
  }
  reply <- do.call(session$bridge$call, arguments)
  if (!is.null(reply[["error"]])) {
    refuse(reply[["error"]])
  }
  signal_notes(sprintf("Warning: %s", unlist(reply[["warnings"]])))
  reply[["value"]]
}

import_bridge <- function() {
  first_line <- function(error) sub("[.: ]*(\n.*)?$", "", conditionMessage(error))
  oldest <- oldest_python()
  config <- tryCatch(start_python(), error = function(error) {
    refuse_python("Python did not start: ", first_line(error), ".")
  })
  if (numeric_version(as.character(config$version)) < oldest) {
    refuse_python(config$python, " is Python ", format(config$version), ", and nsumnet needs ", oldest, " or later.")
  }
  unmet <- unmet_requirements(reticulate::import("importlib.metadata")$version)
  if (length(unmet) > 0) {
    refuse_python(
      "The Python in use, ", config$python, ", lacks packages that nsumnet needs.",
      otherwise = paste(
        "\nTo keep that Python instead, run this in a shell and restart R:\n ",
        paste(shQuote(config$python), "-m pip install", paste(shQuote(unmet), collapse = " "))
      )
    )
  }
  tryCatch(reticulate::import_from_path("nsumnet._r_bridge", python_code()), error = function(error) {
    refuse_python(config$python, " cannot load nsumnet: ", first_line(error), ".")
  })
}

# As the fallback, nbe_install()'s environment yields to a Python that the user chose, and to no other.
start_python <- function() {
  settings <- c(RETICULATE_MINICONDA_ENABLED = "FALSE")
  if (file.exists(environment_python())) {
    settings["RETICULATE_PYTHON_FALLBACK"] <- environment_python()
  }
  # Older reticulate takes any pyproject.toml for Poetry's, and repeats a failure as a warning.
  withCallingHandlers(with_variables(settings, reticulate::py_config()), warning = function(warning) {
    if (grepl("Poetry|had status", conditionMessage(warning))) invokeRestart("muffleWarning")
  })
}

with_variables <- function(settings, code) {
  before <- Sys.getenv(names(settings), unset = NA, names = TRUE)
  on.exit({
    Sys.unsetenv(names(settings))
    if (!all(is.na(before))) do.call(Sys.setenv, as.list(before[!is.na(before)]))
  })
  do.call(Sys.setenv, as.list(settings))
  code
}

overriding_variables <- function() {
  variables <- c("RETICULATE_PYTHON", "RETICULATE_PYTHON_ENV", if (manages_python()) "VIRTUAL_ENV")
  variables[nzchar(Sys.getenv(variables))]
}

refuse_python <- function(..., otherwise = NULL) {
  unset <- sprintf(" without %s set", paste(overriding_variables(), collapse = " or "))
  refuse(
    ..., "\nRun nsumnet::nbe_install(), then restart R", if (length(overriding_variables()) > 0) unset,
    ", and use nsumnet before any other package starts Python.", otherwise
  )
}
