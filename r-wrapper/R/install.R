#' Set up Python for nsumnet
#'
#' Makes a virtual environment in `tools::R_user_dir("nsumnet")` and installs with pip what nsumnet's Python code
#' needs. That code itself is part of this R package. Run it once, and again after an upgrade if nsumnet asks.
#'
#' nsumnet then uses that environment, unless you choose another Python with `RETICULATE_PYTHON` or
#' [reticulate::use_python()], or Python is already running. With reticulate 1.41 or later this step is optional:
#' reticulate fetches a Python and the packages at first use.
#'
#' @param python The Python to build on: 3.10 or later, with `venv`, and one that your reticulate can load. By default
#'   an existing environment is kept, and a new one is built on the first such Python on the `PATH`.
#' @param mcmc Whether to add the large packages that `models = "nuts"` needs.
#' @return The path of the environment's Python, invisibly.
#' @examples
#' \dontrun{
#' nbe_install()
#' }
#' @export
nbe_install <- function(python = NULL, mcmc = FALSE) {
  if (!isTRUE(mcmc) && !isFALSE(mcmc)) {
    refuse("mcmc must be TRUE or FALSE.")
  }
  packages <- requirements(mcmc)
  if (!is.null(python) || !is_usable(environment_python())) {
    base <- Find(is_usable, if (is.null(python)) pythons_on_path() else path.expand(python))
    if (is.null(base)) {
      return(without_base_python(python, mcmc))
    }
    # A half-made environment would be chosen over a Python that works.
    on.exit(unlink(environment_folder(), recursive = TRUE))
    run_python(base, c("-m", "venv", "--clear", environment_folder()), "make a virtual environment")
  }
  message("Installing Python packages into ", environment_folder())
  run_python(environment_python(), c("-m", "pip", "install", "--quiet", packages), "install the packages")
  on.exit()
  signal_notes(installed_note())
  invisible(environment_python())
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
# It is asked in another process, since in this one it may answer for a Python that is already running.
is_usable <- function(python) {
  succeeds <- function(program, ...) {
    suppressWarnings(system2(program, shQuote(c(...)), stdout = FALSE, stderr = FALSE)) == 0
  }
  recent <- sprintf("import ensurepip, sys; sys.exit(sys.version_info < (%s))", chartr(".", ",", oldest_python()))
  loadable <- "quit(status = is.null(reticulate::py_discover_config()[['libpython']]))"
  succeeds(python, "-c", recent) && with_variables(
    c(RETICULATE_PYTHON = python, R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep)),
    succeeds(file.path(R.home("bin"), "Rscript"), "--vanilla", "-e", loadable)
  )
}

without_base_python <- function(python, mcmc) {
  if (is.null(python) && !mcmc && manages_python()) {
    message("No suitable Python is on the PATH, so reticulate will fetch one.")
    call_python("example")
    return(invisible(reticulate::py_exe()))
  }
  refuse(
    if (is.null(python)) "The PATH has no" else paste(python[1], "is not a"), " Python ", oldest_python(),
    " or later that has venv and that reticulate can load. Install one with its shared library (on Debian or Ubuntu: ",
    "apt install python3-venv libpython3-dev), and upgrade reticulate if that Python is newer than it. ",
    'Then run nsumnet::nbe_install(), or nsumnet::nbe_install(python = "/path/to/python").'
  )
}

run_python <- function(python, arguments, purpose) {
  run <- function(...) suppressWarnings(system2(python, shQuote(c(...)), stdout = TRUE, stderr = TRUE))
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
  if (reticulate::py_available()) {
    return("Python is set up. Restart R to use it.")
  }
  if (length(overriding_variables()) > 0) {
    return(paste0("Warning: Python is set up, but ", overriding_variables()[1], " chooses another. Unset it."))
  }
  "Python is set up. Try: library(nsumnet); nbe_estimate(nbe_example)"
}
