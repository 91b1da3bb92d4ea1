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

test_that("respondents' rows stay out of the call", {
  call <- as.call(list(nbe_report, x = small_answers, weights = small_answers$weight, hidden = "homeless"))
  expect_identical(call_text(call), 'nbe_report(x = x, weights = weights, hidden = "homeless")')
})
