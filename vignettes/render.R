# Renders vignettes to GitHub Markdown, with the R package and Python code as they are in this clone.
#
#   Rscript vignettes/render.R [--output=FOLDER] [NAME ...]
#
# By default every vignette is rendered, beside its source.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- dirname(normalizePath(gsub("~+~", " ", script, fixed = TRUE)))
arguments <- commandArgs(trailingOnly = TRUE)
is_output <- startsWith(arguments, "--output=")
output <- tail(c(folder, sub("--output=", "", arguments[is_output], fixed = TRUE)), 1)
dir.create(output, recursive = TRUE, showWarnings = FALSE)
output <- normalizePath(output, mustWork = TRUE)

available <- tools::file_path_sans_ext(list.files(folder, "[.]Rmd$"))
chosen <- if (all(is_output)) available else tools::file_path_sans_ext(basename(arguments[!is_output]))
if (!all(chosen %in% available)) {
  stop(
    "There is no vignette ", toString(setdiff(chosen, available)), ". Name any of ", toString(available),
    ", and another folder for the output as --output=FOLDER.",
    call. = FALSE
  )
}

scratch <- tempfile()
dir.create(scratch)
install.packages(file.path(dirname(folder), "r-wrapper"), scratch, repos = NULL, type = "source", quiet = TRUE)
stopifnot("r-wrapper did not install: try R CMD INSTALL r-wrapper" = dir.exists(file.path(scratch, "nsumnet")))
.libPaths(c(scratch, .libPaths()))

for (name in chosen) {
  # A copy is rendered, so that links to figures are relative and a failure leaves the last output as it was.
  source <- file.path(scratch, paste0(name, ".Rmd"))
  file.copy(file.path(folder, basename(source)), source)
  format <- rmarkdown::github_document(html_preview = FALSE, pandoc_args = "--wrap=none")
  rendered <- rmarkdown::render(source, format, knit_root_dir = folder, envir = new.env(), quiet = TRUE)
  figures <- paste0(name, "_files")
  unlink(file.path(output, figures), recursive = TRUE)
  stopifnot(file.copy(Filter(file.exists, c(rendered, file.path(scratch, figures))), output, recursive = TRUE))
  message("Wrote ", file.path(output, basename(rendered)))
}
