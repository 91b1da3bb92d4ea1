#' Set up Python for nsumnet
#'
#' Fetches the packages that nsumnet's Python code needs. That code itself is part of this R package. Run it once, and
#' again after an upgrade if nsumnet asks.
#'
#' With reticulate 1.41 or later, reticulate manages the environment, so that it also serves other packages. This step
#' then only fetches ahead of time, and records `mcmc` and `train` for later sessions. With an older reticulate, if
#' reticulate cannot fetch, or if you give `python`, it makes a virtual environment in `tools::R_user_dir("nsumnet")`
#' and fills it with pip. Delete that folder to start afresh.
#'
#' A Python that you choose, with `RETICULATE_PYTHON` or [reticulate::use_python()], comes before either.
#'
#' @param python The Python to build a virtual environment on: 3.10 or later, with `venv`, and one that your reticulate
#'   can load. By default an existing environment is kept, and a new one is built on the first such Python on the
#'   `PATH`.
#' @param mcmc Whether to add the large packages that `models = "nuts"` needs.
#' @param train Whether to add the large packages that [nbe_train()] and [nbe_assess()] need.
#' @return The path of the environment's Python, invisibly.
#' @examples
#' \dontrun{
#' nbe_install()
#' }
#' @export
nbe_install <- function(python = NULL, mcmc = FALSE, train = FALSE) {
  before <- read_setup()
  extras <- union(before$extras, switched_on(list(mcmc = mcmc, train = train)))
  chosen <- !is.null(python) || (before$environment == "chosen" && file.exists(environment_python()))
  managed <- if (!chosen && manages_python()) fill_managed_environment(extras)
  if (is.null(managed)) {
    fill_own_environment(python, extras)
  }
  write_setup(if (chosen) "chosen" else if (is.null(managed)) "own" else "managed", extras)
  if (!reticulate::py_available()) {
    declare_requirements()
  }
  signal_notes(installed_note())
  invisible(if (is.null(managed)) environment_python() else managed)
}

switched_on <- function(switches) {
  for (name in names(switches)) {
    if (!isTRUE(switches[[name]]) && !isFALSE(switches[[name]])) refuse(name, " must be TRUE or FALSE.")
  }
  names(Filter(isTRUE, switches))
}

# What nbe_install() last did. The environment is reticulate's ("managed"), or a virtual environment on a Python that
# the user gave ("chosen") or that was found ("own").
read_setup <- function() {
  fields <- tryCatch(
    suppressWarnings(read.dcf(setup_file())[1, c("Environment", "Extras")]),
    error = function(error) c("own", "")
  )
  list(environment = fields[[1]], extras = intersect(c("mcmc", "train"), strsplit(fields[[2]], ", ")[[1]]))
}

write_setup <- function(environment, extras) {
  dir.create(dirname(setup_file()), recursive = TRUE, showWarnings = FALSE)
  write.dcf(list(Environment = environment, Extras = toString(extras)), setup_file())
}

setup_file <- function() {
  file.path(tools::R_user_dir("nsumnet"), "setup.dcf")
}

# reticulate is asked in another process, since in this one it may answer for a Python that is already running.
ask_reticulate <- function(code, settings, arguments = NULL, ...) {
  settings["R_LIBS"] <- paste(.libPaths(), collapse = .Platform$path.sep)
  command <- shQuote(c("--vanilla", "-e", code, arguments))
  with_variables(settings, suppressWarnings(system2(file.path(R.home("bin"), "Rscript"), command, ...)))
}

# The environment's Python, or NULL if reticulate cannot make it.
fill_managed_environment <- function(extras) {
  message("Asking reticulate to fetch Python and the packages")
  found <- tempfile()
  on.exit(unlink(found))
  # The requirements go by file, as a shell would read the > in them.
  writeLines(c(paste0(">=", oldest_python()), requirements(extras)), found)
  code <- paste(
    "path = commandArgs(TRUE); needs = readLines(path); reticulate::py_require(needs[-1], needs[1]);",
    "writeLines(reticulate::py_config()[['python']], path)"
  )
  settings <- c(RETICULATE_USE_MANAGED_VENV = "yes", RETICULATE_PYTHON = NA, RETICULATE_PYTHON_ENV = NA)
  if (ask_reticulate(code, settings, found) == 0) {
    return(readLines(found))
  }
  message("reticulate could not, so nsumnet makes an environment of its own, which other packages cannot add to.")
  NULL
}

fill_own_environment <- function(python, extras) {
  packages <- requirements(extras)
  if (!is.null(python) || !is_usable(environment_python())) {
    base <- Find(is_usable, if (is.null(python)) pythons_on_path() else path.expand(python))
    if (is.null(base)) {
      refuse_base_python(python)
    }
    # A half-made environment would be chosen over a Python that works.
    on.exit(unlink(environment_folder(), recursive = TRUE))
    run_python(base, c("-m", "venv", "--clear", environment_folder()), "make a virtual environment")
  }
  message("Installing Python packages into ", environment_folder())
  run_python(environment_python(), c("-m", "pip", "install", "--quiet", packages), "install the packages")
  on.exit()
}

environment_folder <- function() {
  file.path(tools::R_user_dir("nsumnet"), "python")
}

environment_python <- function() {
  file.path(environment_folder(), if (.Platform$OS.type == "windows") "Scripts/python.exe" else "bin/python")
}

pythons_on_path <- function() {
  folders <- strsplit(Sys.getenv("PATH"), .Platform$path.sep, fixed = TRUE)[[1]]
  unique(unlist(lapply(folders, list.files, pattern = "^(python(3([.][0-9]+)?)?|py)([.]exe)?$", full.names = TRUE)))
}

# Debian packages ensurepip apart. Only reticulate knows which builds and versions it can load: 1.28 fails on 3.12.
is_usable <- function(python) {
  recent <- sprintf("import ensurepip, sys; sys.exit(sys.version_info < (%s))", chartr(".", ",", oldest_python()))
  loadable <- "quit(status = is.null(reticulate::py_discover_config()[['libpython']]))"
  call_program(python, c("-c", recent), stdout = FALSE, stderr = FALSE) == 0 &&
    ask_reticulate(loadable, c(RETICULATE_PYTHON = python), stdout = FALSE, stderr = FALSE) == 0
}

refuse_base_python <- function(python) {
  refuse(
    if (is.null(python)) "The PATH has no" else paste(python[1], "is not a"), " Python ", oldest_python(),
    " or later that has venv and that reticulate can load. Install one with its shared library (on Debian or Ubuntu: ",
    "apt install python3-venv libpython3-dev), and upgrade reticulate if that Python is newer than it. ",
    'Then run nsumnet::nbe_install(), or nsumnet::nbe_install(python = "/path/to/python").'
  )
}

run_python <- function(python, arguments, purpose) {
  run <- function(...) call_program(python, c(...), stdout = TRUE, stderr = TRUE)
  # R puts the system's libraries first. Another Python of the same version then loads their libpython, and loses SSL.
  own <- file.path(utils::tail(run("-c", "import sys; print(sys.base_prefix)"), 1), "lib")
  libraries <- paste(Filter(nzchar, c(own, Sys.getenv("LD_LIBRARY_PATH"))), collapse = ":")
  printed <- with_variables(c(LD_LIBRARY_PATH = libraries), run(arguments))
  if (!is.null(attr(printed, "status"))) {
    refuse(
      python, " could not ", purpose, ". Mend the cause below, and run nsumnet::nbe_install() again.\n",
      paste(utils::tail(printed, 4), collapse = "\n")
    )
  }
  invisible(printed)
}

installed_note <- function() {
  choices <- if (reticulate::py_available()) user_choice(reticulate::py_config()$forced) else choosing_variables()
  if (length(choices) > 0) {
    return(paste0("Warning: Python is set up, but ", choices[1], " chooses another. Restart R without it."))
  }
  if (reticulate::py_available()) {
    return("Python is set up. Restart R to use it.")
  }
  "Python is set up. Try: library(nsumnet); nbe_estimate(nbe_example)"
}
