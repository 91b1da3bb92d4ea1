test_that("results that the first release saved print, plot and tidy", {
  needs_package("generics")
  saved <- saved_by_release()
  for (name in names(saved$results)) {
    result <- saved$results[[name]]
    expect_identical(capture.output(result), saved$printed[[name]])
    expect_output(print(summary(result)), saved$printed[[name]][1], fixed = TRUE)
    expect_match(drawn_text(result), "field|standard", all = FALSE)
    expect_identical(nrow(generics::tidy(result)), nrow(as.data.frame(result)))
    expect_identical(nrow(generics::glance(result)), 1L)
  }
  expect_identical(unname(confint(saved$results$estimates)[, 1]), saved$results$estimates$sizes$lower)
  expect_refusal(plot(saved$results$back, kind = "errors"), "Run nbe_back_estimate() again")
})

test_that("surveys that the first release saved print, and give the numbers that they gave", {
  needs_python()
  saved <- saved_by_release()
  for (name in names(saved$surveys)) {
    survey <- saved$surveys[[name]]
    expect_output(print(survey), "respondents.*Design: weights")
    expect_identical(dim(survey), dim(survey$data))
    before <- saved$sizes[[name]]
    after <- quietly(nbe_estimate(survey, models = unique(before$model)))$sizes
    expect_equal(after$estimate, before$estimate)
    expect_equal(after[!after$widened, names(before)], before[!after$widened, ])
    expect_identical(any(after$widened), name != "built_in")
  }
})

for (version in c("0.2.0", "0.3.0")) {
  test_that(paste("what release", version, "saved prints, plots, tidies, and gives the numbers that it gave"), {
    needs_python()
    needs_package("generics")
    saved <- saved_by_release(version)
    for (name in names(saved$results)) {
      result <- saved$results[[name]]
      expect_identical(capture.output(result), saved$printed[[name]])
      expect_gt(length(drawn_text(result)), 0)
      expect_length(coef(result), nrow(generics::tidy(result)))
    }
    expect_equal(nbe_draws(saved$results$estimates, n = 5), saved$draws, tolerance = 1e-6)
    for (name in names(saved$surveys)) {
      expect_output(print(saved$surveys[[name]]), "respondents")
      before <- saved$sizes[[name]]
      after <- quietly(nbe_estimate(saved$surveys[[name]], models = unique(before$model)))$sizes
      expect_equal(after[names(before)], before, tolerance = 1e-4)
    }
  })
}
