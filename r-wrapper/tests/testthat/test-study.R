test_that("a study file gives Python's survey, and arguments override it", {
  needs_python()
  needs_package("haven")
  folder <- withr::local_tempdir()
  codes <- c(South = 1, North = 2, East = 3)
  answers <- changed(
    region = haven::labelled(unname(codes[small_answers$region]), codes),
    homeless = structure(replace(small_answers$homeless, 1:3, 99), label = "rough sleepers"),
    twins = findInterval(small_answers$twins, c(0, 2, 5)), day = as.Date("2021-03-01") + 0:1
  )
  haven::write_sav(answers, file.path(folder, "answers.sav"))
  study <- file.path(folder, "study.toml")
  writeLines(con = study, c(
    'survey = "answers.sav"', "known = {teachers = 18400, nurses = 9250, twins = 12700}", 'hidden = ["homeless"]',
    "population = 2_000_000", 'weights = "weight"', 'cluster = "village"', 'missing_codes = [99, "refused"]',
    "top_code = {teachers = 6}", 'labels = "file"', 'denominators = {homeless = [500000, "adult men"]}',
    'bands = {twins = {1 = "0-1", 2 = "2-4", 3 = "5+"}}'
  ))
  expected <- python_tables(sizes = "fit.sizes", areas = "nsumnet.break_down(survey, 'region').table", sprintf(
    "survey = nsumnet.read_survey(r'%s'); fit = nsumnet.estimate(survey, models=['field', 'killworth'])", study
  ))
  survey <- nbe_survey(study)
  expect_equal(quietly(nbe_estimate(survey, models = c("field", "killworth")))$sizes, expected$sizes, tolerance = 1e-9)
  expect_equal(quietly(nbe_break_down(study, ~region))$table, expected$areas, tolerance = 1e-9)
  expect_identical(survey$labels, c(homeless = "rough sleepers"))
  expect_identical(survey$day[1:2], c("2021-03-01", "2021-03-02"))

  overridden <- nbe_survey(study, population = 3e6, cluster = NULL, weights = ~ 1 / weight)
  expect_identical(overridden[c("population", "cluster")], list(population = 3e6, cluster = NULL))
  expect_equal(overridden[[overridden$weights]], 1 / answers$weight)
  cat('wieghts = "weight"\n', file = study, append = TRUE)
  expect_refusal(nbe_survey(study), "'weights'")
})

test_that("haven's variable labels are taken only when asked", {
  needs_python()
  answers <- changed(homeless = structure(small_answers$homeless, label = "rough sleepers"))
  expect_output(print(small_fit(answers)), "homeless")
  survey <- nbe_survey(answers, small_known, ~ homeless + inject_drugs, 2e6, labels = "file")
  expect_output(print(small_fit(subset(survey, village > 1))), "rough sleepers")
  expect_refusal(small_fit(labels = "file"), "no variable label")
})
