published <- function() {
  objects <- new.env()
  for (file in list.files(Sys.getenv("NSUMNET_ESPHS"), "^example.*rda$", full.names = TRUE)) load(file, objects)
  objects
}

with_sources <- function(folder, library, code, cache = tempfile()) {
  forget <- function() assign("esphs_folder", NULL, session)
  forget()
  on.exit(forget())
  withr::with_envvar(c(NSUMNET_ESPHS = folder, NSUMNET_CACHE = cache), {
    withr::with_libpaths(library, action = "prefix", code)
  })
}

test_that("every route to ESPHS gives the numbers of Python's command line", {
  needs_esphs()
  needs_package("survey")
  needs_package("tibble")
  printed <- withr::with_envvar(c(PYTHONPATH = python_code()), {
    system2(reticulate::py_exe(), "-m nsumnet estimate --esphs --format csv", stdout = TRUE, stderr = FALSE)
  })
  expected <- read_python_csv(printed)
  expect_identical(dim(expected), c(24L, 17L))
  numbers <- vapply(expected, is.numeric, TRUE)
  expect_same <- function(fit) {
    sizes <- as.data.frame(quietly(fit))
    expect_identical(is.na(sizes), is.na(expected))
    expect_identical(sizes[!numbers], expected[!numbers])
    expect_lt(max(abs(as.matrix(sizes[numbers]) / as.matrix(expected[numbers]) - 1), na.rm = TRUE), 1e-6)
  }
  answers <- published()$example.survey
  sizes <- published()$example.knownpop.dat
  declared <- function(x, known = sizes, ...) {
    nbe_estimate(x, known = known, hidden = c("sex.workers", "msm", "idu", "clients"), population = 10718378, ...)
  }
  by_columns <- function(...) declared(..., weights = "indweight", cluster = "cluster", strata = "region")

  expect_same(nbe_estimate(esphs))
  expect_same(by_columns(answers))
  expect_same(by_columns(tibble::as_tibble(answers), setNames(sizes$size, sizes$known.popn)))
  expect_same(by_columns(data.matrix(answers)))
  expect_same(declared(survey::svydesign(~cluster, strata = ~region, weights = ~indweight, data = answers)))
})

test_that("Killworth's estimates on ESPHS are those of networkreporting", {
  needs_esphs()
  killworth <- function(...) unname(coef(quietly(nbe_estimate(esphs, ..., models = "killworth"))))
  expect_equal(killworth(), c(32219.07479, 2038.699806, 573.8294505, 33156.52729))
  expect_equal(killworth(weights = NULL), c(36785.26257, 2277.725237, 987.0142693, 44187.86959))
})

test_that("an installed networkreporting is read, and not loaded", {
  needs_esphs()
  expected <- published()$example.survey
  files <- list.files(Sys.getenv("NSUMNET_ESPHS"), "rda$", full.names = TRUE)
  library <- library_with("networkreporting", files = list(data = files), fields = list(LazyData = "true"))
  expect_true(identical(with_sources(NA, library, esphs$data), expected))
  expect_false(isNamespaceLoaded("networkreporting"))
})

test_that("failing that, the files are downloaded, or the error lists the ways to get them", {
  needs_esphs()
  expected <- published()$example.survey
  without_data <- library_with("networkreporting")
  expect_refusal(with_sources(NA, without_data, esphs$data), "three ways")

  http <- reticulate::import("http.server", convert = FALSE)
  handler <- reticulate::import("functools", convert = FALSE)$partial(
    http$SimpleHTTPRequestHandler,
    directory = Sys.getenv("NSUMNET_ESPHS")
  )
  server <- http$HTTPServer(reticulate::tuple("127.0.0.1", 0L), handler)
  reticulate::import("threading", convert = FALSE)$Thread(target = server$serve_forever, daemon = TRUE)$start()
  withr::defer({
    server$shutdown()
    server$server_close()
    set_download_url()
  })
  withr::local_envvar(no_proxy = "127.0.0.1")
  set_download_url(sprintf("http://127.0.0.1:%d/", reticulate::py_to_r(server$server_port)))
  cache <- withr::local_tempdir()
  downloaded <- with_sources(NA, without_data, nbe_survey(esphs), cache)
  expect_length(list.files(cache, "rda$", recursive = TRUE), 2)
  expect_true(identical(downloaded$data, expected))
  expect_length(downloaded$notes, 0)
})

test_that("a named folder with missing, damaged or altered files is reported", {
  needs_esphs()
  objects <- published()
  folder <- withr::local_tempdir()
  read <- function() with_sources(folder, character(), nbe_survey(esphs))
  file.copy(file.path(Sys.getenv("NSUMNET_ESPHS"), "example.survey.rda"), folder)
  expect_refusal(read(), "lacks example.knownpop.dat.rda")

  path <- file.path(folder, "example.knownpop.dat.rda")
  writeLines("<html>", path)
  expect_refusal(read(), "is damaged")

  objects$example.knownpop.dat$size[1] <- 5000
  save(list = "example.knownpop.dat", envir = objects, file = path)
  expect_match(read()$notes, "^Warning: .*knownpop.dat.rda is not the published file")
})
