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
