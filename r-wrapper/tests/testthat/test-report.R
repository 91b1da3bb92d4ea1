test_that("the report holds the answer and the R call that made it", {
  needs_python()
  path <- withr::local_tempfile(fileext = ".html")
  withr::local_options(nsumnet.progress = FALSE)
  survey <- nbe_survey(small_answers, small_known, "homeless", 2e6)
  expect_warning(
    written <- withVisible(nbe_report(survey, path, by = ~region, title = "Rough <sleepers>")), "cannot vouch",
    class = "nbe_warning"
  )
  expect_identical(written, list(value = path, visible = FALSE))
  page <- paste(readLines(path, warn = FALSE), collapse = "\n")
  expect_match(page, "Rough &lt;sleepers&gt;", fixed = TRUE)
  expect_match(page, "nbe_report(x = survey, path = path, by = ~region", fixed = TRUE)
  expect_match(page, format(signif(coef(small_fit(models = "field"))[[1]], 2), big.mark = ","), fixed = TRUE)
  expect_refusal(nbe_report(survey, "report.pdf"), "must end in .html")
})

test_that("a report from a study holds it, with sources, a measured visibility and a map", {
  needs_python()
  withr::local_options(nsumnet.progress = FALSE)
  measured <- every_result$visibility
  withr::local_dir(withr::local_tempdir())
  write.csv(as.data.frame(nbe_example)[c(TRUE, FALSE, FALSE), ], "answers.csv", row.names = FALSE)
  writeLines(con = "study.toml", c(
    'survey = "answers.csv"', "known = {teachers = 38600, nurses = 17900, twins = 54200}", 'hidden = "msm"',
    "population = 4200000"
  ))
  quietly(nbe_report("study.toml",
    by = ~region, visibility = list(msm = measured), boundaries = "example",
    sources = data.frame(group = "msm", source = "a recapture study", estimate = 18100)
  ))
  page <- paste(readLines("report.html", warn = FALSE), collapse = " ")
  for (text in c("a recapture study", "answers.csv", "nbe_report(", "generalised scale-up")) {
    expect_true(grepl(text, page, fixed = TRUE), label = text)
  }
})

test_that("respondents' rows stay out of the call", {
  call <- as.call(list(nbe_report, x = small_answers, weights = small_answers$weight, hidden = "homeless"))
  expect_identical(call_text(call), 'nbe_report(x = x, weights = weights, hidden = "homeless")')
})
