# Which Python nsumnet starts. One that the user chose always stands. One that reticulate merely came across, such as a
# .venv in the working folder, stands if it can run nsumnet. Otherwise it is the one that nbe_install() set up.

start_python <- function() {
  if (reticulate::py_available()) {
    return(reticulate::py_config())
  }
  settings <- c(RETICULATE_MINICONDA_ENABLED = "FALSE")
  for (name in c("RETICULATE_PYTHON", "RETICULATE_PYTHON_ENV", "RETICULATE_PYTHON_FALLBACK")) {
    if (identical(Sys.getenv(name, unset = NA), "")) {
      signal_notes(paste(name, "is set but empty, and is ignored."))
      settings[name] <- NA
    }
  }
  if (has_own_environment()) {
    settings["RETICULATE_PYTHON_FALLBACK"] <- environment_python()
  }
  # Older reticulate takes any pyproject.toml for Poetry's, and repeats a failure as a warning.
  withCallingHandlers(
    with_variables(settings, with_variables(passing_over_unfit(), reticulate::py_config())),
    warning = function(warning) {
      if (grepl("Poetry|had status", conditionMessage(warning))) invokeRestart("muffleWarning")
    }
  )
}

has_own_environment <- function() {
  file.exists(environment_python()) && !(manages_python() && read_setup()$environment == "managed")
}

# A virtual environment's Python is a link to its base, so the folders are compared.
is_own_python <- function(config) {
  folders <- normalizePath(dirname(c(config$python, environment_python())), mustWork = FALSE)
  isTRUE(config$ephemeral) || folders[1] == folders[2]
}

# The variables that make reticulate pass over a Python that it came across, if that one cannot run nsumnet.
passing_over_unfit <- function() {
  instead <- if (has_own_environment()) {
    c(RETICULATE_PYTHON = environment_python())
  } else if (manages_python()) {
    c(RETICULATE_USE_MANAGED_VENV = "yes")
  }
  found <- if (!is.null(instead)) python_come_across()
  if (is.null(found) || can_run_nsumnet(found)) {
    return(NULL)
  }
  signal_notes(paste0(
    "The Python ", found$python, " lacks what nsumnet needs, and is left as it is. ", why_chosen(found),
    ", but this session uses ", if (has_own_environment()) "nsumnet's own" else "reticulate's managed", " environment."
  ))
  instead
}

python_come_across <- function() {
  insists_on_managed <- manages_python() && nzchar(Sys.getenv("RETICULATE_USE_MANAGED_VENV"))
  if (length(choosing_variables()) > 0 || insists_on_managed) {
    return(NULL)
  }
  # Kept from building its managed environment, reticulate ends on the PATH if it comes across nothing.
  found <- tryCatch(
    with_variables(c(RETICULATE_USE_MANAGED_VENV = "no"), reticulate::py_discover_config()),
    error = function(error) NULL
  )
  if (!is.null(found) && is_incidental(found)) found
}

is_incidental <- function(found) {
  last_resort <- if (is.null(found$forced)) !any(nzchar(found$virtualenv)) else grepl("^(PATH|Windows)", found$forced)
  !last_resort && !is_own_python(found) && length(user_choice(found$forced)) == 0
}

# Python is run from an empty folder, since it would take a file such as random.py for the standard library's.
call_program <- function(python, arguments, ...) {
  # Only the folder is resolved: a virtual environment's Python is a link to its base.
  if (file.exists(python)) python <- file.path(normalizePath(dirname(python)), basename(python))
  empty <- tempfile()
  dir.create(empty)
  force(arguments)
  before <- setwd(empty)
  on.exit(setwd(before))
  suppressWarnings(system2(python, shQuote(arguments), ...))
}

can_run_nsumnet <- function(config) {
  code <- "import importlib.metadata as m; [print(one.metadata['Name'], one.version) for one in m.distributions()]"
  listed <- call_program(config$python, c("-c", code), stdout = TRUE, stderr = FALSE)
  plain <- function(name) gsub("[._]", "-", tolower(name))
  versions <- stats::setNames(sub(".* ", "", listed), plain(sub(" .*", "", listed)))
  unmet <- unmet_requirements(function(name) versions[[plain(name)]], read_setup()$extras)
  length(unmet) == 0 && numeric_version(as.character(config$version)) >= oldest_python()
}

choosing_variables <- function() {
  heeds_activation <- utils::packageVersion("reticulate") >= "1.31"
  variables <- c("RETICULATE_PYTHON", "RETICULATE_PYTHON_ENV", if (heeds_activation) "VIRTUAL_ENV")
  variables[nzchar(Sys.getenv(variables))]
}

# The user's setting behind `forced`, which is reticulate's reason for its choice. Once Python runs, VIRTUAL_ENV is no
# evidence, since reticulate sets it.
user_choice <- function(forced) {
  if (any(grepl("^use_python.* function", forced))) {
    return("use_python() and its like")
  }
  intersect(forced, c("RETICULATE_PYTHON", "RETICULATE_PYTHON_ENV", "VIRTUAL_ENV"))
}

why_chosen <- function(config) {
  if (is.null(config$forced)) "It is reticulate's default" else paste("reticulate chose it because of", config$forced)
}

# A setting of NA removes the variable.
with_variables <- function(settings, code) {
  set <- function(values) {
    Sys.unsetenv(names(values)[is.na(values)])
    if (!all(is.na(values))) do.call(Sys.setenv, as.list(values[!is.na(values)]))
  }
  if (length(settings) > 0) {
    before <- Sys.getenv(names(settings), unset = NA, names = TRUE)
    on.exit(set(before))
    set(settings)
  }
  code
}
