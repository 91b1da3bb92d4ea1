# Renders vignettes to GitHub Markdown, with the R package and Python code as they are in this clone.
#
#   Rscript vignettes/render.R [--output=FOLDER] [NAME ...]
#
# By default every vignette is rendered, beside its source. One that r-wrapper/vignettes lists also becomes a page of
# the R package, in r-wrapper/inst/doc or else in FOLDER.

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

wrapper <- file.path(dirname(folder), "r-wrapper")
pages <- if (any(is_output)) output else file.path(wrapper, "inst", "doc")

# The page holds its figures, and no links to the repository's other files. It records the Markdown that it came from.
write_page <- function(markdown, page) {
  lines <- readLines(markdown, encoding = "UTF-8")
  text <- gsub("(?<!!)\\[([^][]+)\\]\\((?!https?:|#)[^()]+\\)", "\\1", lines, perl = TRUE)
  unlinked <- tempfile(fileext = ".md")
  writeLines(text, unlinked, useBytes = TRUE)
  embed <- if (rmarkdown::pandoc_available("2.19")) "--embed-resources" else "--self-contained"
  style <- "<style>body { max-width: 60em } pre, table { font-size: 85% } table { display: table }</style>"
  rmarkdown::pandoc_convert(unlinked, "html", "gfm", page, wd = dirname(markdown), options = c(
    "--standalone", embed, "--no-highlight", "--metadata", paste0("pagetitle=", lines[1]), "--metadata", "lang=en",
    "--variable", "mainfont=sans-serif", "--variable",
    sprintf("header-includes=%s<!-- source md5 %s -->", style, tools::md5sum(markdown))
  ))
  message("Wrote ", page)
}

scratch <- tempfile()
dir.create(scratch)
install.packages(wrapper, scratch, repos = NULL, type = "source", quiet = TRUE)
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
  if (file.exists(file.path(wrapper, "vignettes", paste0(name, ".Rnw")))) {
    write_page(file.path(output, basename(rendered)), file.path(pages, paste0(name, ".html")))
  }
}
