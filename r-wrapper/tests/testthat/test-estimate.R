test_that("every option reaches Python", {
  needs_python()
  fit <- quietly(nbe_estimate(nbe_example,
    models = c("field", "pimle"), level = 0.8, replicates = 300L, seed = 7,
    visibility = list(msm = c(0.5, 0.3, 0.7), inject_drugs = 0.9)
  ))
  expected <- reticulate::py_run_string(local = TRUE, convert = FALSE, paste(
    "import nsumnet",
    "fit = nsumnet.estimate(nsumnet.load_example(), models=['field', 'pimle'], level=0.8, replicates=300, seed=7,",
    "    visibility={'msm': (0.5, 0.3, 0.7), 'inject_drugs': 0.9})",
    "sizes, degree, quantiles = (table.to_csv(index=False) for table in (fit.sizes, fit.degree, fit.quantiles))",
    "notes = fit.notes",
    sep = "\n"
  ))
  value <- function(name) reticulate::py_to_r(reticulate::py_get_item(expected, name))
  for (table in c("sizes", "degree", "quantiles")) expect_equal(fit[[table]], read_python_csv(value(table)))
  expect_length(fit$notes, length(value("notes")))
  expect_identical(substr(fit$notes, 1, 20), substr(value("notes"), 1, 20))
})

test_that("draws are Python's, also from a result that was saved", {
  needs_python()
  fit <- quietly(nbe_estimate(nbe_example, models = c("field", "killworth")))
  code <- "draws = nsumnet.estimate(example, models=['field', 'killworth']).draws(n=50, seed=2)"
  expected <- python_tables(code, table = "draws")$table
  expect_equal(nbe_draws(unserialize(serialize(fit, NULL)), n = 50, seed = 2), expected, tolerance = 1e-9)
  expect_identical(dim(nbe_draws(small_fit(hidden = "homeless"), 1)), c(1L, 4L))
  expect_refusal(nbe_draws(saved_by_release()$results$estimates), "Run nbe_estimate() again")
  expect_refusal(nbe_draws(nbe_example), "must be a result of nbe_estimate()")
})

test_that("the R functions have the options and defaults of the Python ones", {
  needs_python()
  python_defaults <- function(name) {
    parameters <- sprintf("__import__('inspect').signature(__import__('nsumnet').%s).parameters.values()", name)
    reticulate::py_eval(sprintf("{p.name: p.default for p in %s if p.default is not p.empty}", parameters))
  }
  expect_identical(setdiff(names(python_defaults("Survey")), declaration), character())
  analyses <- c("estimate", "back_estimate", "check_fit", "compare_models", "degrees", "break_down", "report")
  for (name in c(analyses, "measure_visibility", "combine", "plan", "simulate", "assess", "train")) {
    python <- python_defaults(name)
    python$progress <- NULL
    expect_equal(lapply(formals(paste0("nbe_", name))[names(python)], eval), lapply(python, unlist))
  }
})

test_that("a saved estimator is given by its path", {
  needs_python()
  path <- withr::local_tempfile(fileext = ".safetensors")
  file.copy(python_code("nsumnet", "neural", "pretrained", "sbm.safetensors"), path)
  expect_equal(small_fit(models = path)$sizes, small_fit(models = "sbm")$sizes)
  writeLines("damaged", path)
  expect_refusal(small_fit(models = path), "not a whole nsumnet estimator")
})

test_that("notes are signalled as messages and warnings", {
  needs_python()
  estimate <- function() nbe_estimate(nbe_example, top_code = 1, models = "killworth")
  expect_message(suppressWarnings(estimate()), "simulated", class = "nbe_message") |> suppressMessages()
  expect_warning(suppressMessages(estimate()), "^over 5% of the ties", class = "nbe_warning")
})

test_that("notes and errors use R's names, and leave the user's as they are", {
  needs_python()
  notes <- small_fit(top_code = 1)$notes
  expect_match(notes, "depend on top_code: ", all = FALSE)
  expect_refusal(small_fit(alike = 3), "Give TRUE, FALSE")
  awkward <- "it's (--weights) True, says nsumnet check"
  answers <- cbind(small_answers, setNames(small_answers["homeless"], awkward))
  notes <- small_fit(answers, hidden = awkward, top_code = setNames(1, awkward))$notes
  expect_match(grep("depend on top_code: ", notes, value = TRUE), awkward, fixed = TRUE)
})

test_that("alike stops field from widening, and the plot marks what is widened", {
  needs_python()
  doubted <- small_fit(models = "field")
  expect_identical(doubted$sizes$widened, c(TRUE, TRUE))
  expect_length(grep("widened", drawn_text(doubted)), 2)
  expect_identical(small_fit(models = "field", alike = ~homeless)$sizes$widened, c(FALSE, TRUE))
  vouched <- small_fit(models = "field", alike = TRUE)
  expect_true(all(vouched$sizes$upper < doubted$sizes$upper))
  expect_length(grep("widened", drawn_text(vouched)), 0)
  expect_true(nbe_example$alike)
})

test_that("R's random numbers are neither started nor moved", {
  needs_python()
  withr::local_preserve_seed()
  suppressWarnings(rm(".Random.seed", envir = globalenv()))
  small_fit()
  expect_false(exists(".Random.seed", globalenv()))
  set.seed(1)
  before <- globalenv()$.Random.seed
  small_fit()
  expect_identical(globalenv()$.Random.seed, before)
})

test_that("Python's errors keep their text and lose their traceback", {
  needs_python()
  error <- expect_error(small_fit(level = 95), class = "nbe_error")
  expect_match(conditionMessage(error), "^level is 95[^\n]*0.9999.$")
  expect_null(conditionCall(error))
  expect_refusal(call_python("sha256"), "TypeError: sha256() missing")
  expect_refusal(small_fit(models = "feild"), "Did you mean 'field'?")
  expect_refusal(small_fit(models = character()), "models is empty")
  expect_refusal(small_fit(seed = NA_integer_), "no NA")
  expect_refusal(small_fit(visibility = 0.5), "c(msm = 0.5)")
  expect_refusal(small_fit(visibility = c(homeless = 0.5, homeless = 0.6)), "once")
})

test_that("the checks return Python's tables, and draw them", {
  needs_python()
  survey <- nbe_survey(small_answers, small_known, c("homeless", "inject_drugs"), 2e6)
  back <- quietly(nbe_back_estimate(survey, models = "killworth", level = 0.8))
  expect_equal(back$table$size, unname(small_known))
  expect_equal(back$table$estimate[3], small_fit(known = small_known[1:2], hidden = "twins")$sizes$estimate)
  expect_identical(back$table$covered, with(back$table, lower <= size & size <= upper))
  expect_output(print(summary(back)), "80% interval.*Each known group")

  check <- quietly(nbe_check_fit(survey, models = "field"))
  expect_named(as.data.frame(check), c("model", "statistic", "observed", "lower", "upper", "p_value"))
  expect_equal(check$table$observed[check$table$statistic == "zeros"], mean(small_answers[4:8] == 0))

  comparison <- quietly(nbe_compare_models(survey, models = c("standard", "sbm")))
  expect_identical(comparison$table$model, c("standard", "sbm"))
  expect_equal(sum(comparison$table$probability), 1)

  expect_match(drawn_text(back), "killworth: . of 3 covered", all = FALSE)
  named <- paste(drawn_text(back, kind = "errors"), collapse = " ")
  for (group in names(small_answers)[4:8]) expect_match(named, group)
  expect_refusal(plot(back, kind = "error"), '"estimates" or "errors"')
  expect_match(drawn_text(check), "share of zeros", all = FALSE)
  expect_match(drawn_text(comparison), sprintf("%.3f", comparison$table$probability[1]), all = FALSE)
})
