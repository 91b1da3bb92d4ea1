test_that("degrees are Python's, and are drawn and tidied", {
  needs_python()
  needs_package("ggplot2")
  degrees <- quietly(nbe_degrees(nbe_example, ~region, level = 0.8))
  expected <- python_tables(
    "found = nsumnet.degrees(example, by='region', level=0.8)",
    table = "found.table", summary = "found.summary", groups = "found.groups"
  )
  expect_equal(unclass(degrees)[names(expected)], expected, tolerance = 1e-9)
  expect_output(print(summary(degrees)), "80% interval.*one scale")
  expect_match(drawn_text(degrees), "people known", all = FALSE)
  expect_match(drawn_text(degrees, kind = "areas"), degrees$summary$area[1], all = FALSE)
  expect_equal(sum(ggplot2::layer_data(ggplot2::autoplot(degrees))$ymax), 100)
  expect_identical(generics::tidy(degrees)$estimate, degrees$summary$mean)
  expect_identical(generics::glance(degrees)$nobs, 1200L)
})

test_that("degrees need no hidden group, and line up with the rows that were given", {
  answers <- changed(twins = replace(small_answers$twins, 8, NA))
  answers$region <- factor(answers$region, c("South", "North", "East"))
  design <- subset(design_of(strata = ~region, data = answers), village %% 2 == 0)
  of_design <- quietly(nbe_degrees(design, design$variables$region, known = small_known, population = 2e6))
  expect_identical(rownames(of_design$table), rownames(design$variables))
  expect_identical(rownames(of_design$table)[is.na(of_design$table$estimate)], "8")

  survey <- nbe_survey(answers, small_known, NULL, 2e6, weights = ~weight, cluster = ~village, strata = ~region)
  of_survey <- quietly(nbe_degrees(subset(survey, village %% 2 == 0), "region"))
  expect_equal(unclass(of_survey)[c("table", "summary")], unclass(of_design)[c("table", "summary")], tolerance = 1e-6)
})

test_that("a formula's effects are svyglm's, and are what tidy, coef and plot give", {
  answers <- cbind(small_answers, sex = factor(c("m", "f"), c("m", "f")), "age in years" = 20 + 1:120 %% 37)
  design <- design_of(strata = ~region, data = answers)
  degrees <- quietly(nbe_degrees(design, known = small_known, population = 2e6, formula = ~ sex + log(`age in years`)))
  fitted <- survey::svyglm(I(teachers + nurses + twins) ~ sex + log(`age in years`), design, family = quasipoisson())
  expect_equal(unname(coef(degrees)), unname(exp(coef(fitted))[-1]), tolerance = 1e-5)
  expect_identical(generics::tidy(degrees), setNames(degrees$effects, c("term", "estimate", "conf.low", "conf.high")))
  expect_match(drawn_text(degrees), "sex[f]", fixed = TRUE, all = FALSE)
  expect_refusal(nbe_degrees(nbe_example, formula = ~ toupper(region)), "toupper")
})

test_that("with a stated degree, Killworth's estimate is svyratio's", {
  answers <- transform(small_answers, kin = 20 + teachers, friends = 90 * (1 + twins))
  design <- design_of(strata = ~region, data = answers)
  fit <- small_fit(design, known = NULL, hidden = "homeless", degree = ~ kin + friends)
  ratio <- survey::svyratio(~homeless, ~ I(kin + friends), design)
  expect_equal(fit$sizes$estimate, 2e6 * coef(ratio)[[1]])
  spread <- qt(0.975, survey::degf(design)) * survey::SE(ratio)[[1]] / coef(ratio)[[1]]
  expect_equal(log(fit$sizes$upper / fit$sizes$estimate), spread, tolerance = 1e-6)
  expect_refusal(nbe_survey(small_answers, hidden = "homeless", population = 2e6), "or else degree")
})
