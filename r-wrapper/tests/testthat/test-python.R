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
  expect_match(setdiff(requirements("mcmc"), requirements()), "pymc|nutpie|numba")
  versions <- function(name) switch(name, numpy = "1.9.0rc1", scipy = stop("absent"), "999.0.post1")
  expect_identical(sub(">.*", "", unmet_requirements(versions)), c("numpy", "scipy"))
})

# As much of a current reticulate as nsumnet's set-up meets. It takes ./.venv unless it is told to manage.
managing_reticulate <- local({
  code <- withr::local_tempfile(fileext = ".R", lines = c(
    "py_require <- function(...) if (...length()) options(required = list(...)) else list(packages = 'numpy')",
    "py_available <- function() nzchar(Sys.getenv('RUNNING'))",
    "py_discover_config <- function() list(python = Sys.getenv('PROJECT'), version = '3.11', forced = './.venv')",
    "managed <- function() Sys.getenv('RETICULATE_USE_MANAGED_VENV') == 'yes'",
    "py_config <- function() if (managed()) list(python = toString(.Options$required[[1]])) else py_discover_config()"
  ))
  c(library_with("reticulate", "1.41.0", list(R = code)), .libPaths())
})

bare_environment <- function() {
  folder <- withr::local_tempdir(.local_envir = parent.frame())
  system2(reticulate::py_exe(), c("-m venv --without-pip", shQuote(folder)))
  folder
}

test_that("a reticulate that manages Python is left to, and is told the requirements and the extras", {
  home <- withr::local_tempdir()
  in_session <- function(code, ...) in_new_session(code, ..., home = home, libpath = managing_reticulate)
  required <- function() {
    library(nsumnet)
    getOption("required")
  }
  expect_identical(in_session(required), list(requirements(), python_version = paste0(">=", oldest_python())))
  expect_identical(in_session(required, RUNNING = "1")[[1]], setdiff(sub(">.*", "", requirements()), "numpy"))

  expect_identical(in_session(function() nsumnet::nbe_install(mcmc = TRUE)), toString(requirements("mcmc")))
  expect_identical(list.files(home, recursive = TRUE), "R/nsumnet/setup.dcf")
  expect_identical(in_session(required)[[1]], requirements("mcmc"))
})

test_that("a project's environment is used if it can run nsumnet, and is otherwise passed over and named", {
  needs_python()
  started <- function(project) {
    in_new_session(PROJECT = project, PYTHONPATH = "", libpath = managing_reticulate, function() {
      said <- capture.output(type = "message", python <- asNamespace("nsumnet")$start_python()$python)
      list(python = python, said = said)
    })
  }
  expect_identical(started(reticulate::py_exe()), list(python = reticulate::py_exe(), said = character()))
  passed <- started(list.files(bare_environment(), "^python(.exe)?$", recursive = TRUE, full.names = TRUE)[1])
  expect_identical(passed$python, toString(requirements()))
  expect_match(passed$said, "left as it is.*because of ./.venv")
})

test_that("no error advises changing a project's environment", {
  needs_python()
  project <- bare_environment()
  withr::local_dir(dirname(project))
  text <- in_new_session(first_error, RETICULATE_PYTHON_ENV = project, PYTHONPATH = "")
  expect_match(text, "lacks packages.*without RETICULATE_PYTHON_ENV[.]$")
})

test_that("a missing or bare Python gives one error that says what to run", {
  needs_python()
  missing <- in_new_session(first_error, RETICULATE_PYTHON = tempfile())
  expect_match(missing, "did not start.*nbe_install\\(\\), then restart R without RETICULATE_PYTHON")

  lacking <- in_new_session(first_error, RETICULATE_PYTHON_ENV = bare_environment(), PYTHONPATH = "")
  expect_match(lacking, "lacks packages.*because of RETICULATE_PYTHON_ENV.*-m pip install .*numpy>=")
})

test_that("nbe_install makes an environment that later sessions use, also with an empty RETICULATE_PYTHON", {
  needs_python()
  home <- withr::local_tempdir()
  # Seeing this session's packages, pip has nothing to fetch.
  packages <- dirname(dirname(reticulate::import("numpy")$`__file__`))
  installed <- in_new_session(function() nsumnet::nbe_install(Sys.getenv("BASE")),
    home = home, BASE = reticulate::py_exe(), PYTHONPATH = packages
  )
  used <- in_new_session(home = home, PYTHONPATH = packages, RETICULATE_PYTHON = "", function() {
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

test_that("Python files in the working folder hide no module", {
  needs_python()
  python <- reticulate::py_exe()
  withr::local_dir(withr::local_tempdir())
  for (module in c("random", "email", "venv", "pandas")) writeLines("raise SystemError", paste0(module, ".py"))
  expect_true(can_run_nsumnet(reticulate::py_config()))
  expect_identical(in_new_session(function() nrow(nsumnet::nbe_example), RETICULATE_PYTHON = python), 1200L)
})
