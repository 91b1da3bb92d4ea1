# Installs the R package and its Python environment from a clone: Rscript r-wrapper/install.R

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
if (length(script) != 1) {
  stop("Run this from a shell: Rscript r-wrapper/install.R", call. = FALSE)
}
# Rscript passes a space in the path as ~+~.
wrapper <- dirname(normalizePath(gsub("~+~", " ", script, fixed = TRUE)))

personal <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep, fixed = TRUE)[[1]][1])
if (file.access(.libPaths()[1], 2) != 0) {
  dir.create(personal, recursive = TRUE, showWarnings = FALSE)
  .libPaths(c(personal, .libPaths()))
}

needed <- sub(".*reticulate [(]>= ([0-9.]+).*", "\\1", read.dcf(file.path(wrapper, "DESCRIPTION"), "Imports"))
has_reticulate <- function() {
  nzchar(system.file(package = "reticulate")) && packageVersion("reticulate") >= needed
}
if (!has_reticulate()) {
  repositories <- getOption("repos")
  install.packages("reticulate", repos = replace(repositories, repositories == "@CRAN@", "https://cloud.r-project.org"))
}
if (!has_reticulate()) {
  stop(
    "nsumnet needs the R package reticulate ", needed, " or later, which could not be installed from CRAN. ",
    "Install it (on Debian or Ubuntu: apt install r-cran-reticulate), and run this again.",
    call. = FALSE
  )
}

if (tools::Rcmd(c("INSTALL", paste0("--library=", shQuote(.libPaths()[1])), shQuote(wrapper))) != 0) {
  stop("R could not install nsumnet, for the reason given above.", call. = FALSE)
}
nsumnet::nbe_install()
