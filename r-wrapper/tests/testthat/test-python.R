in_new_session <- function(code, ..., home = tempfile(), libpath = .libPaths()) {
  unset <- c(RETICULATE_PYTHON = NA, RETICULATE_PYTHON_ENV = NA, VIRTUAL_ENV = NA, R_SESSION_INITIALIZED = NA)
  given <- c(R_USER_DATA_DIR = home, NSUMNET_ESPHS = tempfile(), PIP_NO_INDEX = "1", ...)
  withr::with_envvar(c(unset[setdiff(names(unset), names(given))], given), callr::r(code, libpath = libpath))
}

first_error <- function() {
  tryCatch(nsumnet::nbe_estimate(nsumnet::nbe_example), nbe_error = conditionMessage)
}

test_that("attaching, listing and completing start no Python and read no data", {
  seen <- in_new_session(function() {
    library(nsumnet)
    mget(ls("package:nsumnet"), inherits = TRUE)
    capture.output(ls.str("package:nsumnet"))
    list(fields = utils::.DollarNames(nsumnet::esphs, "^hi"), started = reticulate::py_available())
  })
  expect_identical(seen, list(fields = "hidden", started = FALSE))
})

test_that("the Python code is the package's own, at the same version", {
  needs_python()
  module <- reticulate::import("nsumnet")
  expect_identical(normalizePath(dirname(module$`__file__`)), normalizePath(python_code("nsumnet")))
  expect_identical(module$`__version__`, as.character(packageVersion("nsumnet")))
})

test_that("requirements are read whole, and never name nsumnet itself", {
  expect_match(requirements(c("mcmc", "train")), "^[a-z0-9-]+>=[0-9.]+(,<[0-9.]+)?(;.*)?$")
  expect_false(any(grepl("nsumnet|torch", requirements("mcmc"))))
  expect_match(setdiff(requirements("mcmc"), requirements()), "pymc|nutpie")
  versions <- function(name) switch(name, numpy = "1.9.0rc1", scipy = stop("absent"), "999.0.post1")
  expect_identical(sub(">.*", "", unmet_requirements(versions)), c("numpy", "scipy"))
})

test_that("a reticulate that manages Python is told the requirements", {
  code <- withr::local_tempfile(fileext = ".R", lines = c(
    "py_require <- function(...) options(required = list(...))",
    "py_available <- function() nzchar(Sys.getenv('RUNNING'))"
  ))
  libpath <- c(library_with("reticulate", "1.41.0", list(R = code)), .libPaths())
  required <- function() {
    library(nsumnet)
    getOption("required")
  }
  version <- paste0(">=", oldest_python())
  expect_identical(in_new_session(required, libpath = libpath), list(requirements(), python_version = version))
  expect_identical(in_new_session(required, RUNNING = "1", libpath = libpath)[[1]], sub(">.*", "", requirements()))
})

test_that("a missing or bare Python gives one error that says what to run", {
  needs_python()
  missing <- in_new_session(first_error, RETICULATE_PYTHON = tempfile())
  expect_match(missing, "did not start.*nbe_install\\(\\), then restart R without RETICULATE_PYTHON")

  bare <- withr::local_tempdir()
  system2(reticulate::py_exe(), c("-m venv --without-pip", shQuote(bare)))
  lacking <- in_new_session(first_error, RETICULATE_PYTHON_ENV = bare, PYTHONPATH = "")
  expect_match(lacking, "lacks packages.*nbe_install.*-m pip install .*numpy>=")
})

test_that("nbe_install makes an environment that later sessions use", {
  needs_python()
  home <- withr::local_tempdir()
  # Seeing this session's packages, pip has nothing to fetch.
  packages <- dirname(dirname(reticulate::import("numpy")$`__file__`))
  installed <- in_new_session(function() nsumnet::nbe_install(Sys.getenv("BASE")),
    home = home, BASE = reticulate::py_exe(), PYTHONPATH = packages
  )
  used <- in_new_session(home = home, PYTHONPATH = packages, function() {
    fit <- nsumnet::nbe_estimate(nsumnet::nbe_example, models = "killworth")
    list(sizes = fit$sizes, python = reticulate::py_exe(), left = Sys.getenv("RETICULATE_PYTHON_FALLBACK"))
  })
  expect_identical(normalizePath(dirname(used$python)), normalizePath(dirname(installed)))
  expect_identical(used$left, "")
  expect_equal(used$sizes, quietly(nbe_estimate(nbe_example, models = "killworth"))$sizes)
})

test_that("Python keeps SSL under R's library path, both for pip and for downloads", {
  needs_python()
  version <- reticulate::import("ssl")$OPENSSL_VERSION
  expect_identical(run_python(reticulate::py_exe(), c("-c", "import ssl; print(ssl.OPENSSL_VERSION)"), "run"), version)
})

test_that("a failed installation says why, and leaves nothing behind", {
  needs_python()
  withr::local_envvar(R_USER_DATA_DIR = withr::local_tempdir(), PIP_NO_INDEX = "1", PIP_FIND_LINKS = tempfile())
  expect_refusal(nbe_install(python = tempfile()), "is not a Python 3")
  expect_refusal(suppressMessages(nbe_install(reticulate::py_exe())), "No matching distribution")
  expect_false(dir.exists(environment_folder()))
})
