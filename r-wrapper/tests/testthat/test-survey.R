test_that("the estimate is the ratio of hidden to known ties, also for one group of each kind", {
  needs_python()
  fit <- small_fit(known = small_known["twins"], hidden = "homeless", weights = "weight")
  expect_equal(fit$sizes$estimate, with(small_answers, sum(weight * homeless) / sum(weight * twins) * 12700))
  expect_identical(fit$sizes$group, "homeless")
})

test_that("known sizes may be a vector, a list, a table of any layout or a matrix", {
  needs_python()
  forms <- list(
    as.list(small_known),
    as.table(small_known),
    data.frame(name = factor(names(small_known)), size = as.integer(small_known)),
    data.frame(size = small_known),
    cbind(size = small_known),
    as.data.frame(as.list(small_known))
  )
  expected <- small_fit()$sizes
  for (known in forms) expect_equal(small_fit(known = known)$sizes, expected)
})

test_that("factors and text are read by what they show", {
  needs_python()
  answers <- changed(
    teachers = factor(small_answers$teachers, 30:0), homeless = as.character(small_answers$homeless),
    region = factor(small_answers$region)
  )
  expect_equal(small_fit(answers, strata = "region")$sizes, small_fit(strata = "region")$sizes)
  expect_refusal(small_fit(changed(twins = small_answers$twins > 0)), "'twins' has answers that are not numbers")
})

test_that("64-bit integers keep every digit", {
  needs_python()
  needs_package("bit64")
  village <- bit64::as.integer64("9007199254740992") + small_answers$village
  answers <- changed(village = village, twins = bit64::as.integer64(small_answers$twins))
  expect_equal(small_fit(answers, cluster = "village")$sizes, small_fit(cluster = "village")$sizes)
})

test_that("every kind of missing value is no answer", {
  needs_python()
  needs_package("haven")
  gaps <- function(value) replace(as.double(small_answers$homeless), 1:7, value)
  columns <- list(
    gaps(NA), gaps(NaN), as.integer(gaps(NA)), as.character(gaps(NA)), factor(gaps(NA)), addNA(gaps(NA)),
    haven::labelled(gaps(haven::tagged_na("a")), c(Refused = haven::tagged_na("a"))),
    haven::labelled_spss(gaps(99), c(Refused = 99), na_values = 99),
    haven::labelled_spss(gaps(-8), na_range = c(-9, -1))
  )
  expected <- with(small_answers[-(1:7), ], sum(homeless) / sum(teachers + nurses + twins) * sum(small_known))
  for (column in columns) {
    sizes <- small_fit(changed(homeless = column))$sizes
    expect_identical(sizes$respondents, c(113L, 120L))
    expect_equal(sizes$estimate[1], expected)
  }
  expect_equal(small_fit(changed(homeless = gaps(77)), missing_codes = 77)$sizes$estimate[1], expected)
  expect_identical(small_fit(changed(homeless = NA))$sizes$respondents, c(0L, 120L))
  expect_refusal(small_fit(changed(region = replace(small_answers$region, 3, NA)), strata = "region"), "row 3")
})

test_that("labels that show a value to be a code are not passed over", {
  needs_python()
  needs_package("haven")
  labelled <- function(labels) changed(twins = haven::labelled(small_answers$twins, labels))
  expect_refusal(small_fit(labelled(c("3-5" = 2L))), "holds codes for its answers")
  expect_match(small_fit(labelled(c("Don't know" = 4L)))$notes, "^Warning: labelled values in 'twins'", all = FALSE)
})

test_that("names stay as typed, in any encoding and locale", {
  needs_python()
  hidden <- c("sans-abri \u00e9 {model} %s", "\u5438\u6bd2")
  answers <- setNames(small_answers, c(names(small_answers)[1:6], iconv(hidden[1], "UTF-8", "latin1"), hidden[2]))
  fit <- small_fit(answers, hidden = hidden, visibility = setNames(0.5, hidden[2]))
  expect_identical(fit$sizes$group, hidden)
  expect_equal(fit$sizes$estimate, small_fit()$sizes$estimate * c(1, 2))

  unmarked <- hidden
  Encoding(unmarked) <- "unknown"
  in_c_locale <- withr::with_locale(c(LC_CTYPE = "C"), small_fit(answers, hidden = unmarked))
  expect_identical(in_c_locale$sizes$group, hidden)
})

test_that("only the columns in use are judged, and they match as in Python", {
  needs_python()
  answers <- changed(visits = as.list(1:120), day = Sys.Date())
  expect_equal(small_fit(answers, hidden = "HOMELESS ")$sizes$estimate, small_fit()$sizes$estimate[1])
  expect_refusal(small_fit(answers, hidden = "visits"), "'visits' is a list")
  expect_refusal(small_fit(answers, hidden = "day"), "not numbers")
  expect_refusal(small_fit(hidden = "homless"), "Did you mean 'homeless'?")
  expect_refusal(small_fit(cbind(small_answers, twins = 1)), "2 columns named 'twins'")
})

test_that("top_code is one number or one for each column", {
  needs_python()
  capped <- changed(teachers = pmin(small_answers$teachers, 4))
  expect_equal(small_fit(top_code = c(teachers = 4))$sizes, small_fit(capped)$sizes)
  capped[4:8] <- lapply(capped[4:8], pmin, 2)
  expect_equal(small_fit(top_code = 2)$sizes, small_fit(capped)$sizes)
})

test_that("the design's columns may be formulas or vectors", {
  needs_python()
  expected <- small_fit(weights = "weight", cluster = "village", strata = "region")$sizes
  chance <- 1 / small_answers$weight
  expect_equal(small_fit(weights = ~weight, cluster = ~village, strata = ~region)$sizes, expected)
  expect_equal(with(small_answers, small_fit(weights = weight, cluster = village, strata = region))$sizes, expected)
  fit <- small_fit(hidden = ~ homeless + inject_drugs, weights = ~ I(1 / chance), cluster = ~village, strata = ~region)
  expect_equal(fit$sizes, expected)
  expect_equal(small_fit(cluster = ~1)$sizes, small_fit()$sizes)
})

test_that("bands are read from codes, factor levels and haven's labels alike", {
  needs_python()
  needs_package("haven")
  words <- c("0", "1", "2-4", "5+")
  codes <- lapply(small_answers[4:8], findInterval, c(0, 1, 2, 5))
  banded <- function(as) replace(small_answers, 4:8, lapply(codes, as))
  bands <- list("1" = 0, "2" = 1, "3" = c(2, 4), "4" = c(5, Inf))
  expected <- small_fit(banded(identity), bands = bands)$sizes
  expect_equal(expected$estimate, small_fit()$sizes$estimate, tolerance = 0.2)
  expect_equal(small_fit(banded(function(code) factor(code, 1:4, words)), bands = "labels")$sizes, expected)
  labelled <- banded(function(code) haven::labelled(code, setNames(1:4, words)))
  expect_equal(small_fit(labelled, bands = "labels")$sizes, expected)
  by_column <- setNames(rep(list(bands), 5), names(small_answers)[4:8])
  expect_equal(small_fit(banded(identity), bands = by_column)$sizes, expected)
  expect_refusal(small_fit(bands = unname(bands)), "name each code once")
})

test_that("blanks may be read as zero, or kept as gaps", {
  needs_python()
  blanks <- changed(twins = replace(small_answers$twins, small_answers$twins == 0, NA))
  expect_equal(small_fit(blanks, blank_is_zero = TRUE)$sizes, small_fit()$sizes)
  expect_identical(small_fit(blanks, incomplete = "keep")$sizes$respondents, c(120L, 120L))
})

test_that("what haven declares missing is not a blank to read as zero", {
  needs_python()
  needs_package("haven")
  gaps <- function(value) replace(as.double(small_answers$homeless), 1:7, c(value, value, NA, NA, NA, NaN, NaN))
  answered <- function(column) small_fit(changed(homeless = column), blank_is_zero = TRUE)$sizes$respondents[1]
  expect_identical(answered(gaps(NA)), 120L)
  expect_identical(answered(gaps(haven::tagged_na("a"))), 118L)
  expect_identical(answered(haven::labelled_spss(gaps(99), c(Refused = 99), na_values = 99)), 118L)
})

test_that("a survey has the shape of its data, and its subset is a domain", {
  needs_python()
  survey <- nbe_survey(small_answers, small_known, ~ homeless + inject_drugs, 2e6, NULL, ~village, ~region)
  expect_identical(dim(survey), dim(small_answers))
  expect_identical(colnames(nbe_example), names(nbe_example$data))
  expect_identical(survey[2:3, c("twins", "region")], small_answers[2:3, c("twins", "region")])
  expect_identical(survey[c("hidden", "population")], list(hidden = c("homeless", "inject_drugs"), population = 2e6))

  keep <- with(small_answers, village %% 8 %in% 1:4 & twins > 0)
  part <- subset(subset(survey, village %% 8 %in% 1:4), twins > 0)
  expect_identical(as.data.frame(part), small_answers[keep, ])
  models <- c("field", "killworth")
  domain <- small_fit(weights = as.numeric(keep), cluster = ~village, strata = ~region, models = models)
  expect_equal(small_fit(part, models = models)$sizes, domain$sizes, tolerance = 1e-6)
  expect_equal(small_fit(survey[keep, ])$sizes, small_fit(part)$sizes)
  expect_refusal(survey[121, ], "not in the survey")
  expect_refusal(subset(survey, twins), "TRUE or FALSE")
  expect_refusal(small_fit(subset(survey, twins < 0)), "no respondents")
})

test_that("a faulty declaration is refused with its remedy", {
  needs_python()
  expect_refusal(nbe_estimate(small_answers, known = small_known), "Give hidden (the columns")
  expect_refusal(small_fit(known = unname(small_known)), "by column name")
  expect_refusal(small_fit(known = c(small_known, twins = 900)), "'twins' twice")
  expect_refusal(small_fit(known = c(teachers = NA, nurses = 9250)), "'teachers'")
  expect_refusal(small_fit(hidden = NA_character_), "no NA")
  expect_refusal(small_fit(weights = 1:7), "weights has 7 values, and the survey has 120 rows")
  expect_refusal(small_fit(weights = ~wieght), "Did you mean 'weight'?")
  expect_refusal(small_fit(weights = ~ I(1 / chance)), "'chance' not found")
  expect_refusal(small_fit(cluster = ~ region + village), "takes one column")
  expect_refusal(small_fit(weights = twins ~ weight), "nothing before it")
  expect_refusal(small_fit(top_code = c(3, 4)), "name each of its groups")
  expect_refusal(small_fit(small_answers[0, ]), "no respondents")
  expect_refusal(small_fit(matrix(1, 5, 5)), "no column names")
  expect_refusal(small_fit("survey.csv"), "Read a file first")
})

test_that("a declared survey keeps what is not replaced, and a built-in one cannot change", {
  needs_python()
  survey <- nbe_survey(nbe_example, hidden = "msm", weights = NULL)
  expect_identical(unclass(survey)[c("hidden", "weights", "strata")], list(
    hidden = "msm", weights = NULL, strata = "region"
  ))
  expect_identical(head(survey), head(as.data.frame(nbe_example)))
  expect_identical(summary(nbe_example), summary(survey$data))
  expect_output(print(survey), "1,200 respondents.*cluster 'village'.*simulated")
  expect_refusal(nbe_example$data$msm <- 0, "cannot be changed")
})
