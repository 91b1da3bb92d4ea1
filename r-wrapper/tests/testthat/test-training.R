small_design <- list(respondents = 120, known = unname(small_known) / 2e6, hidden = 2)

test_that("a simulated survey is Python's, with its truth", {
  needs_python()
  prior <- list(mu = ~ normal(sd = 0.1, mean = 5), prevalence = list(0.01, ~ loguniform(0.001, 0.002)))
  simulated <- nbe_simulate("field", prior, list(respondents = c(50, 90), hidden = 2, complex_share = 1), seed = 3)
  expected <- python_tables(data = "survey.data", paste(
    "prior = {'mu': nsumnet.Normal(5, 0.1), 'prevalence': (0.01, nsumnet.LogUniform(0.001, 0.002))}",
    "design = nsumnet.Design(respondents=(50, 90), hidden=2, complex_share=1)",
    "survey, _ = nsumnet.simulate('field', prior=prior, design=design, seed=3)",
    sep = "\n"
  ))
  expect_equal(simulated$survey$data, expected$data)
  expect_equal(simulated$truth$sizes[["hidden_1"]], 0.01 * simulated$survey$population)
  expect_identical(quietly(nbe_estimate(simulated, models = "field"))$sizes$widened, c(FALSE, FALSE))
})

test_that("a faulty model, prior or design is refused in R's terms", {
  needs_python()
  expect_refusal(nbe_simulate("feild"), "Use one of: ")
  expect_refusal(nbe_simulate("field", prior = list(mu = c(4, 9))), "such as ~uniform(4, 9)")
  expect_refusal(nbe_simulate("field", prior = list(mu = ~ gamma(4, 9))), "no distribution 'gamma'")
  expect_refusal(nbe_simulate("field", design = list(n = 9)), "no part 'n'. Use respondents")
  expect_refusal(nbe_simulate("field", list(prevalence = c(0.1, 0.2)), list(hidden = 3)), "list(hidden = 2)")
  expect_refusal(nbe_train("field", path = file.path(tempfile(), "net")), "cannot be written")
  expect_match(small_fit(small_answers[1:12, ], models = "field")$notes, "nbe_train()", fixed = TRUE, all = FALSE)
})

test_that("a trained estimator shows progress, survives saving, estimates and is assessed", {
  needs_python()
  needs(length(unmet_requirements(installed_version, "train")) == 0, "the train extra is not installed")
  path <- withr::local_tempfile(fileext = ".safetensors")
  prior <- list(mu = ~ uniform(5, 7))
  shown <- capture.output(type = "message", {
    trained <- nbe_train("standard", prior, small_design, 60, name = "mine", epochs = 1, path = path)
  })
  expect_match(paste(shown, collapse = ""), "Training.*100%")
  expect_output(print(trained), "'mine'.*95% intervals cover")

  reopened <- unserialize(serialize(trained, NULL))
  fit <- small_fit(models = list(reopened, "killworth"))
  expect_identical(fit$sizes, small_fit(models = c(path, "killworth"))$sizes)
  expect_identical(unique(fit$sizes$model), c("mine", "killworth"))

  assessment <- quietly(nbe_assess(reopened, surveys = 20, seed = 4))
  code <- sprintf("found = nsumnet.assess(r'%s', surveys=20, seed=4)", path)
  expected <- python_tables(code, table = "found.table", summary = "found.summary")
  expect_equal(unclass(assessment)[names(expected)], expected, tolerance = 1e-9)
  expect_match(drawn_text(assessment), "log_prevalence", all = FALSE)
  expect_match(drawn_text(assessment, kind = "calibration"), "Coverage", all = FALSE)
})
