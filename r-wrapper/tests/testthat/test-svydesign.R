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

# 160 clusters: with few, a bootstrap's percentiles and a normal interval part ways.
large_answers <- withr::with_seed(2, {
  village <- rep(1:160, each = 5)
  effect <- exp(rnorm(160, sd = 0.4))[village]
  data.frame(
    region = rep(c("City", "Town", "North", "South"), each = 200), village = village, weight = runif(800, 0.5, 2),
    district = pmax((village - 1) %/% 2, 39) + (village > 40), sex = c("f", "m"), age = sample(3, 800, replace = TRUE),
    lapply(c(teachers = 3.7, nurses = 1.9, twins = 2.5), rpois, n = 800), homeless = rpois(800, effect)
  )
})

test_that("raked, post-stratified and calibrated weights are taken as fixed", {
  design <- design_of(strata = ~region, data = large_answers)
  sexes <- data.frame(sex = c("f", "m"), Freq = c(600, 400))
  raked <- survey::rake(design, list(~sex, ~age), list(sexes, data.frame(age = 1:3, Freq = c(500, 300, 200))))
  expect_match(expect_like_svyratio(raked), "taken as fixed")
  expect_like_svyratio(subset(raked, age > 1))
  expect_like_svyratio(survey::postStratify(design, ~sex, sexes))
  expect_like_svyratio(survey::calibrate(design, ~sex, c(1000, 400)))
})

test_that("replicate weights of each kind give svyratio's interval", {
  design <- design_of(strata = ~region, data = large_answers)
  paired <- design_of(strata = ~pair, data = transform(large_answers, pair = (village + 1) %/% 2))
  expect_like_svyratio(survey::as.svrepdesign(design, "JKn", mse = TRUE))
  expect_like_svyratio(subset(survey::as.svrepdesign(paired, "Fay", fay.rho = 0.3), age > 1))
  bootstrap <- withr::with_seed(1, survey::as.svrepdesign(design, "subbootstrap", replicates = 100))
  expect_like_svyratio(bootstrap)
  declared <- nbe_survey(bootstrap, small_known, "homeless", 2e6)
  expect_equal(
    small_fit(subset(declared, age > 1), hidden = "homeless")$sizes,
    small_fit(subset(bootstrap, age > 1), hidden = "homeless")$sizes
  )
  from_matrix <- small_fit(large_answers,
    hidden = "homeless", weights = ~weight, replicate_weights = weights(bootstrap, "analysis"), replicate_scale = 1 / 99
  )
  expect_equal(from_matrix$sizes, small_fit(bootstrap, hidden = "homeless")$sizes)
})

test_that("a self-representing unit has the variance of its second stage", {
  answers <- transform(large_answers, districts = ifelse(village <= 80, 1, 2000), villages = 500)
  design <- design_of(~ district + village, strata = ~region, fpc = ~ districts + villages, data = answers)
  notes <- expect_like_svyratio(design)
  expect_match(notes, "Self-representing units (2)", fixed = TRUE)
  expect_false(grepl("understated", notes))
  expect_like_svyratio(subset(design, village %% 3 > 0))
})

test_that("the level that addNA() makes is a stratum", {
  answers <- changed(region = addNA(factor(small_answers$region, c("North", "East"))))
  expected <- small_fit(weights = "weight", cluster = "village", strata = "region")$sizes
  expect_equal(small_fit(design_of(strata = ~region, data = answers))$sizes, expected)
  expect_equal(small_fit(answers, weights = "weight", cluster = "village", strata = "region")$sizes, expected)
})

test_that("the groups of a grouped design are not passed over in silence", {
  design <- design_of()
  design$variables <- structure(design$variables,
    class = c("grouped_df", "data.frame"), groups = data.frame(region = "North", .rows = 1)
  )
  expect_match(small_fit(design)$notes, "^Warning: the grouping by 'region'.*nbe_break_down", all = FALSE)
  degrees <- quietly(nbe_degrees(design, known = small_known, population = 2e6))
  expect_setequal(degrees$summary$area, small_answers$region)
  expect_false(any(grepl("grouping", degrees$notes)))
})

test_that("designs that cannot be honoured are refused", {
  design <- design_of()
  expect_refusal(small_fit(design_of(~1, fpc = ~ I(0.01 / weight), pps = "brewer")), "PPS")
  expect_refusal(small_fit(survey::twophase(list(~1, ~1), subset = ~ I(twins > 1), data = small_answers)), "phases")
  expect_refusal(small_fit(design, weights = "weight"), "Leave out weights")
})
