# In the repository, inst/python holds links to the Python library and its pyproject.toml. R copies what they point to.
# The second is named project.toml, or Python's tools would take the folder for a project of its own.
python_code <- function(...) {
  file.path(system.file("python", package = "nsumnet"), ...)
}

has_python_code <- function() {
  file.exists(python_code("nsumnet", "__init__.py"))
}

# The quoted strings of one key in pyproject.toml, whose array may run over several lines.
project_entry <- function(key) {
  if (!has_python_code()) {
    refuse("This copy of nsumnet lacks its Python code. In a clone of nsumnet, run: Rscript r-wrapper/install.R")
  }
  project <- paste(readLines(python_code("project.toml"), encoding = "UTF-8"), collapse = "\n")
  string <- '"[^"]*"'
  pattern <- sprintf('(?m)^%s = (%s|\\[(%s|[^]"])*\\])', key, string, string)
  entry <- regmatches(project, regexpr(pattern, project, perl = TRUE))
  gsub('"', "", regmatches(entry, gregexpr(string, entry))[[1]], fixed = TRUE)
}

# The extras are "mcmc" and "train".
requirements <- function(extras = NULL) {
  unique(unlist(lapply(c("dependencies", extras), project_entry)))
}

oldest_python <- function() {
  least_version(project_entry("requires-python"))
}

package_name <- function(requirement) {
  sub("[^[:alnum:]._-].*", "", requirement)
}

least_version <- function(requirement) {
  if (grepl(">=", requirement, fixed = TRUE)) sub(".*>= *([0-9.]+).*", "\\1", requirement) else "0"
}

# `version_of` gives the installed version of a Python package, or fails if there is none.
unmet_requirements <- function(version_of, extras = NULL) {
  is_met <- function(requirement) {
    version <- tryCatch(version_of(package_name(requirement)), error = function(error) NULL)
    !is.null(version) && numeric_version(sub("[.]?[^0-9.].*", "", version)) >= least_version(requirement)
  }
  # Only pip can tell whether one with a condition applies.
  Filter(Negate(is_met), grep(";", requirements(extras), value = TRUE, invert = TRUE))
}

# From 1.41, reticulate can fetch a Python and the declared packages by itself, unless the user has told it not to.
manages_python <- function() {
  declined <- tolower(Sys.getenv("RETICULATE_USE_MANAGED_VENV")) %in% c("false", "0", "no")
  "py_require" %in% getNamespaceExports("reticulate") && !declined
}

declare_requirements <- function() {
  if (manages_python() && has_python_code()) {
    packages <- requirements(read_setup()$extras)
    require_python <- getExportedValue("reticulate", "py_require")
    if (reticulate::py_available()) {
      # Once Python runs, reticulate refuses another version bound on a package that it has, such as numpy.
      packages <- setdiff(package_name(packages), package_name(require_python()$packages))
    }
    require_python(packages, python_version = paste0(">=", oldest_python()))
  }
}
