# What an R user would type, against the survey package and base R.

homeless <- function(...) small_fit(..., hidden = "homeless")$sizes$estimate

test_that("arithmetic in a formula is evaluated for weights, and refused with the remedy where it has two readings", {
  ratio <- survey::svyratio(~homeless, ~ I(teachers + nurses + twins), design_of(~1))
  answers <- transform(small_answers, p = 1 / weight, v005 = weight * 1e6, half = weight / twins, two = twins)
  answers[answers$twins == 0, c("half", "two")] <- list(answers$weight[answers$twins == 0], 1)
  for (weights in c(~ 1 / p, ~ v005 / 1e6, ~ half * two, ~ p^-1, ~ (1 / p), ~ (weight + weight) / 2)) {
    expect_equal(homeless(answers, weights = weights), sum(small_known) * coef(ratio)[[1]])
  }
  expect_refusal(homeless(answers, weights = ~ weight + p), "~I(weight + p)")
  expect_refusal(homeless(answers, weights = ~ weight - 1), "~I(weight - 1)")
  expect_refusal(homeless(cluster = ~ region / village), "survey::svydesign()")
  expect_refusal(homeless(strata = ~ village^2), "~I(village^2)")
  expect_refusal(nbe_degrees(nbe_example, ~ region * village), "~ a + b")
  expect_refusal(small_fit(hidden = ~ homeless - inject_drugs), "can only name columns")
  by_tens <- small_fit(cluster = small_answers$village %/% 2)$sizes
  expect_equal(small_fit(cluster = ~ village %/% 2)$sizes, by_tens)
  answers$v005 <- structure(replace(answers$v005, 3, 99), na_values = 99)
  expect_refusal(homeless(answers, weights = ~ v005 / 1e6), "row 3")
})

test_that("foreign's value labels count as haven's do", {
  needs_python()
  needs_package("haven")
  needs_package("foreign")
  words <- setNames(1:4, c("0", "1", "2-4", "5+"))
  banded <- small_answers
  banded[4:8] <- lapply(names(banded)[4:8], function(name) {
    haven::labelled(findInterval(banded[[name]], c(0, 1, 2, 5)), words, label = toupper(name))
  })
  expected <- small_fit(banded, bands = "labels")$sizes
  path <- withr::local_tempfile()
  haven::write_sav(banded, path)
  spss <- suppressMessages(foreign::read.spss(path, use.value.labels = FALSE, to.data.frame = TRUE))
  haven::write_dta(banded, path, version = 12)
  for (answers in list(spss, foreign::read.dta(path, convert.factors = FALSE))) {
    expect_refusal(small_fit(answers), "bands")
    expect_equal(small_fit(answers, bands = "labels")$sizes, expected)
    expect_identical(attr(nbe_survey(answers, small_known, NULL, 2e6, bands = "labels")$twins, "label"), "TWINS")
  }
  survey <- nbe_survey(spss, small_known, "homeless", 2e6, bands = "labels")
  expect_identical(value_labels(subset(survey, village > 3)$twins), value_labels(spss$twins))
})

test_that("a subset of a design says that its sizes are scaled to the whole population", {
  design <- design_of(strata = ~region)
  replicates <- survey::as.svrepdesign(design)
  declared <- nbe_survey(design, small_known, "homeless", 2e6)
  is_told <- function(x) sum(grepl("scaled to the whole population.*nbe_break_down", small_fit(x)$notes))
  south <- subset(design, region == "South")
  parts <- list(
    south, update(south, one = 1), subset(design, twins < 6), design[small_answers$village > 3, ],
    subset(replicates, region == "North"), subset(declared, region == "North")
  )
  expect_identical(vapply(parts, is_told, 0), rep(1, 6))
  wholes <- list(design, update(design, one = 1), replicates, declared, design_of(data = small_answers[-7, ]))
  expect_identical(vapply(wholes, is_told, 0), rep(0, 5))
  ratio <- survey::svyratio(~homeless, ~ I(teachers + nurses + twins), south)
  expect_equal(homeless(south), sum(small_known) * coef(ratio)[[1]])
})

test_that("rows with a weight of 0 may hold anything", {
  answers <- small_answers
  answers[1:3, c("weight", "homeless", "twins")] <- list(0, c(-9, 9999, NA), c(NA, 2.5, -1))
  design <- design_of(strata = ~region, data = answers)
  ratio <- survey::svyratio(~homeless, ~ I(teachers + nurses + twins), design, na.rm = TRUE)
  expect_equal(homeless(design), sum(small_known) * coef(ratio)[[1]])
  answers[1:3, c("village", "region", "nurses")] <- list(NA, NA, "refused")
  expect_equal(homeless(answers, weights = ~weight, cluster = ~village, strata = ~region), homeless(design))
})

test_that("a replicate design's finite population correction raises no warning", {
  design <- design_of(fpc = ~villages, data = cbind(small_answers, villages = 30))
  for (type in c("JK1", "bootstrap", "mrbbootstrap")) {
    replicates <- withr::with_seed(1, suppressWarnings(survey::as.svrepdesign(design, type)))
    expect_false(any(startsWith(small_fit(replicates, hidden = "homeless")$notes, "Warning")))
  }
})

test_that("$ and with() reach the answers, and a survey's own fields keep their meaning", {
  needs_python()
  expect_identical(nbe_example$msm, nbe_example$data$msm)
  extra <- 1
  expect_identical(with(nbe_example, sum(msm) + extra + population), sum(nbe_example[["msm"]]) + 1 + 4200000)
  survey <- nbe_survey(cbind(small_answers, population = 7, weights = 2, degree = "BA"), small_known, "homeless", 2e6)
  expect_identical(list(survey$population, survey$weights, survey$pop, survey$absent), list(2e6, NULL, 2e6, NULL))
  expect_identical(survey$degree, rep("BA", 120))
  survey$homeless <- 2 * survey$homeless
  expect_equal(homeless(survey), 2 * homeless())
  expect_refusal(nbe_example$msm <- 0, "cannot be changed")
})

test_that("a factor keeps its levels' order as by, in any form", {
  order <- c("South", "North", "East")
  answers <- changed(region = factor(small_answers$region, order))
  design <- design_of(strata = ~region, data = answers)
  declare <- function(x, ...) nbe_survey(x, small_known, "homeless", 2e6, ...)
  for (survey in list(declare(subset(design, village > 2)), subset(declare(answers, strata = ~region), village > 2))) {
    expect_identical(names(coef(quietly(nbe_degrees(survey, ~region)))), order)
    expect_identical(quietly(nbe_break_down(survey, ~region))$table$area, order)
  }
  numbers <- factor(small_answers$village %% 3, c(2, 0, 1))
  expect_identical(quietly(nbe_degrees(declare(answers), numbers))$summary$area, levels(numbers))
})

test_that("areas coded 100000 match the names that tapply() and table() give them", {
  needs_python()
  code <- 1e5 * match(small_answers$region, unique(small_answers$region))
  survey <- nbe_survey(cbind(small_answers, code, level = factor(code)), small_known, "homeless", 2e6)
  people <- tapply(rep(2e6 / 120, 120), code, sum)
  shares <- function(...) quietly(nbe_break_down(survey, ...))$table[c("ratio", "share")]
  expected <- shares(~code, populations = setNames(c(people), c("100000", "200000", "300000")), reference = 1e5)
  expect_equal(shares(~code, populations = people, reference = "1e+05"), expected)
  expect_equal(shares(~code, populations = as.data.frame.table(people), reference = 1e5), expected)
  expect_equal(shares(~level, populations = data.frame(level = 1:3 * 1e5, n = c(people)), reference = 1e5), expected)
  by_level <- quietly(nbe_degrees(survey, ~level))
  expect_identical(names(coef(by_level)), names(people))
  expect_false(any(grepl("spreadsheet", by_level$notes)))
})

test_that("a time is the day that R shows, and a block of repeated rows is noticed", {
  needs_python()
  days <- as.POSIXct("2021-03-01", tz = "Africa/Nairobi") + 86400 * small_answers$village %% 2
  survey <- nbe_survey(small_answers, tapply(small_known, names(small_known), sum), "homeless", 2e6)
  expect_identical(quietly(nbe_degrees(survey, days))$summary$area, c("2021-03-01", "2021-03-02"))
  twice <- cbind(id = 1:120, small_answers)[c(1:120, 70, 5, 99, 31, 12), ]
  expect_match(small_fit(twice)$notes, "^Warning: .*'id'", all = FALSE)
})
