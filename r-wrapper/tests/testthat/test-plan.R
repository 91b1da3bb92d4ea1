test_that("a plan is Python's, and is drawn and tidied", {
  needs_python()
  needs_package("ggplot2")
  code <- "found = nsumnet.plan(respondents=(100, 300), prevalence={'msm': 0.01}, degree=200)"
  expect_equal(as.data.frame(small_plan), python_tables(code, table = "found.table")$table, tolerance = 1e-9)
  expect_identical(coef(small_plan), setNames(small_plan$table$power, c("msm:100", "msm:300")))
  expect_output(print(summary(small_plan)), "80% power")
  expect_match(drawn_text(small_plan), "Power to see", all = FALSE)
  drawn <- with(small_plan$table, c(log10(c(size_factor, ratio_factor)), power))
  expect_equal(ggplot2::layer_data(ggplot2::autoplot(small_plan), 3)$y, drawn)
  expect_refusal(nbe_plan(prevalence = 0.01, degre_ = 200), "degre_")
})

test_that("a plan from a pilot is Python's, and long work shows progress", {
  needs_python()
  # A bar appears after two seconds, so the clock is made to run fast.
  clock <- reticulate::import("nsumnet.output.progress", convert = FALSE)
  real <- reticulate::py_get_attr(clock, "time")
  withr::defer(reticulate::py_set_attr(clock, "time", real))
  fast <- "__import__('types').SimpleNamespace(monotonic=__import__('itertools').count(0, 9).__next__)"
  reticulate::py_set_attr(clock, "time", reticulate::py_eval(fast, convert = FALSE))
  shown <- function(code) paste(capture.output(type = "message", invisible(quietly(code))), collapse = "")

  expect_match(shown(planned <- nbe_plan(nbe_example, 200, hidden = "msm", seed = 2)), "Planning.*100%")
  expected <- python_tables(table = "found.table", paste(
    "from nsumnet.survey.declaration import redeclared",
    "found = nsumnet.plan(redeclared(example, hidden='msm'), 200, seed=2)",
    sep = "\n"
  ))
  expect_equal(planned$table, expected$table, tolerance = 1e-9)
  needs(length(unmet_requirements(installed_version, "train")) == 0, "the train extra is not installed")
  expect_match(shown(nbe_assess("standard", design = list(respondents = 50), surveys = 10)), "100%")
})
