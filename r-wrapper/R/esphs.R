load_esphs <- function() {
  folder <- Sys.getenv("NSUMNET_ESPHS")
  if (!identical(session$esphs_folder, folder)) {
    facts <- call_python("esphs_facts")
    found <- find_esphs(folder, facts)
    sizes <- found$objects$example.knownpop.dat
    session$esphs <- new_survey(c(lapply(facts, receive_value), list(
      data = found$objects$example.survey,
      known = stats::setNames(as.double(sizes$size), sizes$known.popn),
      notes = found$notes
    )))
    session$esphs_folder <- folder
  }
  session$esphs
}

find_esphs <- function(folder, facts) {
  if (nzchar(folder)) {
    return(esphs_from_folder(folder, facts))
  }
  objects <- esphs_from_package(tools::file_path_sans_ext(names(facts$sha256)))
  if (!is.null(objects)) {
    return(list(objects = objects))
  }
  cache <- as_utf8(Sys.getenv("NSUMNET_CACHE"))
  downloaded <- tryCatch(call_python("download_esphs", cache), nbe_error = function(error) {
    refuse(
      "The ESPHS data were not found. There are three ways to get them.\n",
      "(1) Put ", paste(names(facts$sha256), collapse = " and "), " in a folder, and name it with ",
      'Sys.setenv(NSUMNET_ESPHS = "folder").\n',
      '(2) Install their R package, with remotes::install_github("dfeehan/networkreporting").\n',
      "(3) Go online, to have them downloaded. [", conditionMessage(error), "]"
    )
  })
  esphs_from_folder(downloaded, facts)
}

# utils::data reads lazy data without loading the package, whose imports are heavy and may be absent.
esphs_from_package <- function(names) {
  objects <- new.env(parent = emptyenv())
  if (nzchar(system.file(package = "networkreporting"))) {
    suppressWarnings(utils::data(list = names, package = "networkreporting", envir = objects))
  }
  if (all(names %in% names(objects))) objects
}

esphs_from_folder <- function(folder, facts) {
  files <- names(facts$sha256)
  paths <- file.path(path.expand(folder), files)
  remedy <- paste0("Put the files from ", facts$url, " there, or unset NSUMNET_ESPHS to have them downloaded.")
  absent <- files[!utils::file_test("-f", paths)]
  if (length(absent) > 0) {
    refuse("The folder ", folder, ", from NSUMNET_ESPHS, lacks ", paste(absent, collapse = " and "), ". ", remedy)
  }
  objects <- new.env(parent = emptyenv())
  for (path in paths) {
    name <- tools::file_path_sans_ext(basename(path))
    try(suppressWarnings(load(path, objects)), silent = TRUE)
    if (!is.data.frame(objects[[name]])) {
      refuse(path, " is damaged, or does not hold the data frame ", name, ". ", remedy)
    }
  }
  digests <- vapply(as_utf8(paths), function(path) call_python("sha256", path), "")
  altered <- "Warning: %s is not the published file (its SHA-256 differs), so results may differ from published ones."
  list(objects = objects, notes = sprintf(altered, paths[digests != unlist(facts$sha256)]))
}
