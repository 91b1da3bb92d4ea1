test_that("a package that came without symbolic links gets its Python code from its origin", {
  folder <- withr::local_tempdir()
  files <- file.path(folder, "clone", c("pyproject.toml", "python/nsumnet/__init__.py", "r-wrapper/DESCRIPTION"))
  for (file in files) {
    dir.create(dirname(file), recursive = TRUE, showWarnings = FALSE)
    writeLines("Package: nsumnet", file)
  }
  withr::with_dir(folder, utils::tar("clone.tar.gz", "clone", "gzip", tar = "internal"))

  bundled <- function(origin = NULL, source = withr::local_tempdir()) {
    write.dcf(list(Package = "nsumnet", RemoteType = "local", RemoteUrl = origin)[1:(1 + 2 * length(origin))],
      file.path(source, "DESCRIPTION")
    )
    installed <- withr::local_tempdir()
    dir.create(file.path(installed, "python"))
    writeLines("../../../python/nsumnet", file.path(installed, "python", "nsumnet"))
    bundle_python(source, installed)
    list.files(installed, recursive = TRUE)
  }
  expected <- c("python/nsumnet/__init__.py", "python/project.toml")
  expect_identical(bundled(source = dirname(files[3])), expected)
  expect_identical(bundled(dirname(files[3])), expected)
  expect_identical(bundled(file.path(folder, "clone.tar.gz")), expected)
  expect_error(bundled(), "without symbolic links")
})
