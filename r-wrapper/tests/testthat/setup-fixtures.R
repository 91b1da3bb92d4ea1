needs <- function(available, reason) {
  if (!available && nzchar(Sys.getenv("NSUMNET_NO_SKIP"))) {
    stop(reason, ", and NSUMNET_NO_SKIP is set")
  }
  testthat::skip_if_not(available, reason)
}

needs_package <- function(name) {
  needs(nzchar(system.file(package = name)), paste(name, "is not installed"))
}

# torch would leave a folder of its own behind.
Sys.setenv(TORCHINDUCTOR_CACHE_DIR = tempfile())

python_works <- !inherits(try(call_python("example"), silent = TRUE), "try-error")

needs_python <- function() {
  needs(python_works, "Python is not set up")
}

needs_esphs <- function() {
  needs_python()
  needs(nzchar(Sys.getenv("NSUMNET_ESPHS")), "NSUMNET_ESPHS does not name a folder with the ESPHS files")
}

# Without a scheme, the address fails before any connection is made.
set_download_url <- function(url = "no-download-in-tests/") {
  reticulate::py_set_attr(reticulate::import("nsumnet.datasets.esphs"), "URL", url)
}
if (python_works) set_download_url()

quietly <- function(code) {
  suppressMessages(suppressWarnings(code, classes = "nbe_warning"), classes = "nbe_message")
}

small_known <- c(teachers = 18400, nurses = 9250, twins = 12700)

small_answers <- withr::with_seed(5, data.frame(
  region = rep(c("North", "East", "South"), each = 40),
  village = rep(1:24, each = 5),
  weight = round(runif(120, 0.5, 2), 3),
  lapply(c(teachers = 3.7, nurses = 1.9, twins = 2.5, homeless = 0.9, inject_drugs = 0.4), rpois, n = 120)
))

small_fit <- function(x = small_answers, known = small_known, hidden = c("homeless", "inject_drugs"), ...,
                      models = "killworth") {
  quietly(nbe_estimate(x, known = known, hidden = hidden, population = 2e6, ..., models = models))
}

changed <- function(...) {
  replace(small_answers, names(list(...)), list(...))
}

design_of <- function(ids = ~village, ..., data = small_answers) {
  needs_python()
  needs_package("survey")
  survey::svydesign(ids, ..., weights = ~weight, data = data)
}

expect_like_svyratio <- function(design) {
  fit <- small_fit(design, hidden = "homeless", replicates = 5000)
  ratio <- survey::svyratio(~homeless, ~ I(teachers + nurses + twins), design)
  testthat::expect_equal(fit$sizes$estimate, sum(small_known) * coef(ratio)[[1]])
  width <- sum(small_known) * diff(as.vector(confint(ratio)))
  testthat::expect_equal((fit$sizes$upper - fit$sizes$lower) / width, 1, tolerance = 0.15)
  paste(fit$notes, collapse = " ")
}

read_python_csv <- function(text) {
  table <- read.csv(text = text)
  flags <- vapply(table, function(column) all(column %in% c("True", "False")), TRUE)
  empty <- vapply(table, function(column) all(is.na(column)), TRUE)
  table[empty] <- lapply(table[empty], as.double)
  replace(table, flags, lapply(table[flags], as.logical))
}

# The named tables that Python code leaves behind. `example` is the built-in survey.
python_tables <- function(code, ...) {
  tables <- c(...)
  left <- reticulate::py_run_string(local = TRUE, convert = FALSE, paste(
    "import nsumnet", "example = nsumnet.load_example()", code,
    paste0(names(tables), " = ", tables, ".to_csv(index=False)", collapse = "\n"),
    sep = "\n"
  ))
  sapply(names(tables), simplify = FALSE, function(name) {
    read_python_csv(reticulate::py_to_r(reticulate::py_get_item(left, name)))
  })
}

saved_by_release <- function(version = "0.1.0") {
  readRDS(testthat::test_path("saved", paste0(version, ".rds")))
}

expect_refusal <- function(code, text) {
  testthat::expect_error(code, text, class = "nbe_error", fixed = TRUE)
}

# A library that holds one made-up package.
library_with <- function(name, version = "1.0", files = list(), fields = list()) {
  source <- file.path(tempfile(), name)
  library <- tempfile()
  lapply(c(library, file.path(source, c("R", "data"))), dir.create, recursive = TRUE)
  write.dcf(c(list(Package = name, Version = version), fields), file.path(source, "DESCRIPTION"))
  writeLines('exportPattern(".")', file.path(source, "NAMESPACE"))
  for (folder in names(files)) {
    file.copy(files[[folder]], file.path(source, folder), copy.mode = FALSE)
  }
  callr::rcmd("INSTALL", c("--no-test-load", "-l", library, source), fail_on_status = TRUE)
  library
}

# The strings in a result's plot, which must leave the device's layout as it was.
drawn_text <- function(result, ..., lines = " Tj$") {
  path <- withr::local_tempfile()
  withr::with_pdf(path, compress = FALSE, useKerning = FALSE, {
    layout <- par("mfrow", "mar", "oma", "cex")
    plot(result, ...)
    testthat::expect_identical(par("mfrow", "mar", "oma", "cex"), layout)
  })
  grep(lines, readLines(path, warn = FALSE), value = TRUE, useBytes = TRUE)
}

delayedAssign("small_plan", withr::with_options(list(nsumnet.progress = FALSE), {
  quietly(nbe_plan(respondents = c(100, 300), prevalence = c(msm = 0.01), degree = 200))
}))

# One result of each class.
delayedAssign("every_result", local({
  members <- data.frame(twins = c(4, 2, 6, 1), aware = c(1, 2, 2, 0))
  sources <- data.frame(group = "msm", source = c("a", "b"), estimate = c(100, 300))
  assessed <- data.frame(parameter = "mu", level = 0.5, coverage = 0.6, coverage_lower = 0.4, coverage_upper = 0.8)
  quantiles <- data.frame(survey = 1, parameter = "mu", truth = 5, probability = 1:3 / 4, quantile = 4:6)
  assessment <- structure(
    list(table = quantiles, summary = cbind(assessed, width = 1), notes = character()),
    class = c("nbe_assessment", "nbe_result"), text = "An assessment"
  )
  c(saved_by_release("0.2.0")$results, list(
    assessment = assessment, visibility = quietly(nbe_measure_visibility(members, "twins", "aware", public = 3)),
    consensus = quietly(nbe_combine(sources)), plan = small_plan
  ))
}))

delayedAssign("example_members", python_tables("", table = "nsumnet.load_example_members()")$table)
