both <- c("field", "killworth")

test_that("a design gives the numbers of the same columns named in a data frame", {
  expect_same <- function(design, ...) {
    expect_equal(small_fit(design, models = both)$sizes, small_fit(weights = "weight", ..., models = both)$sizes,
      tolerance = 1e-6
    )
  }
  answers <- transform(small_answers, local = (village - 1) %% 8, person = 1:5, .weights = 1)
  expect_same(design_of(~1))
  expect_same(design_of(~1, strata = ~region), strata = "region")
  expect_same(design_of(~ village + person, data = answers), cluster = "village")
  expect_same(design_of(~local, strata = ~region, nest = TRUE, data = answers), cluster = "village", strata = "region")
})

test_that("a subset keeps its emptied clusters, and so has the variance of a domain", {
  design <- subset(design_of(strata = ~region), village %% 8 %in% 1:4)
  fit <- small_fit(design, replicates = 20000, models = both)
  zeroed <- transform(small_answers, weight = weight * (village %% 8 %in% 1:4))
  expected <- small_fit(zeroed,
    weights = "weight", cluster = "village", strata = "region", replicates = 20000, models = both
  )
  expect_equal(fit$sizes, expected$sizes, tolerance = 1e-6)
  expect_match(fit$notes, "emptied (12)", fixed = TRUE, all = FALSE)

  declared <- nbe_survey(design, small_known, "homeless", 2e6)
  rebuilt <- survey::svydesign(~.cluster, strata = ~.strata, weights = ~.weights, data = declared$data)
  expect_equal(survey::SE(survey::svytotal(~homeless, rebuilt, na.rm = TRUE)), survey::SE(
    survey::svytotal(~homeless, design)
  ))
})

test_that("a subset of an unclustered design keeps its other respondents", {
  design <- subset(design_of(~1, strata = ~region), twins > 1)
  declared <- nbe_survey(design, small_known, "homeless", 2e6)
  expect_identical(table(declared$data$.strata, dnn = NULL), table(small_answers$region, dnn = NULL))
  expect_identical(sum(declared$data$.weights > 0), sum(small_answers$twins > 1))
})

test_that("values that SPSS declares missing stay missing in a design", {
  answers <- small_answers
  answers$homeless <- structure(replace(answers$homeless, 1:4, 99), na_values = 99)
  expect_identical(small_fit(design_of(data = answers))$sizes$respondents, c(116L, 120L))
})

test_that("a finite population correction gets a note", {
  design <- design_of(fpc = ~villages, data = cbind(small_answers, villages = 200))
  expect_match(small_fit(design)$notes, "finite population correction is not applied", all = FALSE)
})

test_that("designs that cannot be honoured are refused", {
  design <- design_of()
  expect_refusal(small_fit(design_of(~1, fpc = ~ I(0.01 / weight), pps = "brewer")), "PPS")
  expect_refusal(small_fit(survey::twophase(list(~1, ~1), subset = ~ I(twins > 1), data = small_answers)), "phases")
  expect_refusal(small_fit(design, weights = "weight"), "Leave out weights")
})
