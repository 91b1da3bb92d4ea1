# In the repository, inst/python holds symbolic links to the Python code, and R installs what they point to. Where git
# or unzip makes no links, each is a line of text instead. The last lines of this file, which R runs as it installs the
# package, then copy the code from wherever the package came from. A configure script would need Rtools on Windows.

is_repository <- function(folder) {
  all(file.exists(file.path(folder, c("pyproject.toml", "python/nsumnet/__init__.py", "r-wrapper/DESCRIPTION"))))
}

unpacked_archive <- function(path) {
  folder <- tempfile()
  if (grepl("[.]zip$", path)) utils::unzip(path, exdir = folder) else utils::untar(path, exdir = folder)
  c(folder, list.dirs(folder, recursive = FALSE))
}

cloned_commit <- function(url, commit) {
  folder <- tempfile()
  git <- function(...) suppressWarnings(system2("git", shQuote(c(...)))) == 0
  cloned <- git("clone", "--quiet", "--no-checkout", "--", url, folder)
  if (cloned && git("-C", folder, "checkout", "--quiet", commit, "--")) folder
}

# The remotes package installs a copy of r-wrapper alone, and records its origin in DESCRIPTION.
find_repository <- function(source) {
  if (is_repository(dirname(source))) {
    return(dirname(source))
  }
  origin <- read.dcf(file.path(source, "DESCRIPTION"), c("RemoteType", "RemoteUrl", "RemoteSha", "RemoteRef"))[1, ]
  url <- origin[["RemoteUrl"]]
  folders <- if (origin[["RemoteType"]] %in% c("xgit", "git2r")) {
    cloned_commit(url, stats::na.omit(c(origin[c("RemoteSha", "RemoteRef")], "HEAD"))[[1]])
  } else if (origin[["RemoteType"]] %in% "local") {
    if (dir.exists(url)) c(url, dirname(url)) else unpacked_archive(url)
  }
  Find(is_repository, folders)
}

bundle_python <- function(source, installed) {
  code <- file.path(installed, "python")
  if (dir.exists(file.path(code, "nsumnet"))) {
    return()
  }
  repository <- find_repository(source)
  if (is.null(repository)) {
    stop(
      "This copy of r-wrapper lacks nsumnet's Python code, since it was made without symbolic links. Install from ",
      'the whole repository: remotes::install_local("FOLDER/r-wrapper"), or R CMD INSTALL FOLDER/r-wrapper',
      call. = FALSE
    )
  }
  unlink(code, recursive = TRUE)
  stopifnot(
    dir.create(code),
    file.copy(file.path(repository, "python", "nsumnet"), code, recursive = TRUE),
    file.copy(file.path(repository, "pyproject.toml"), file.path(code, "project.toml"))
  )
}

if (Sys.getenv("R_PACKAGE_NAME") == "nsumnet" && dir.exists(Sys.getenv("R_PACKAGE_DIR"))) {
  bundle_python(getwd(), Sys.getenv("R_PACKAGE_DIR"))
}
