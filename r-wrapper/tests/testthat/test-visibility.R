asked <- c("teachers", "new_mothers")

test_that("measured visibility is Python's and the ratio of sums, and corrects a size after it is saved", {
  needs_python()
  needs_package("ggplot2")
  members <- example_members
  measured <- quietly(nbe_measure_visibility(members, ~ teachers + new_mothers, paste0(asked, "_aware"),
    network_size = ~network_size, id = "id", recruiter = members$recruiter, public = nbe_example, level = 0.9, seed = 2
  ))
  expected <- python_tables(table = "measured.table", sizes = "fit.sizes", paste(
    "measured = nsumnet.measure_visibility(nsumnet.load_example_members(), ['teachers', 'new_mothers'],",
    "    ['teachers_aware', 'new_mothers_aware'], 'network_size', None, 'id', 'recruiter', public=example,",
    "    level=0.9, seed=2)",
    "factors = {'transmission': (0.54, 0.52, 0.56), 'popularity': 0.69}",
    "fit = nsumnet.estimate(example, models='field', visibility={'msm': measured, 'inject_drugs': factors})",
    sep = "\n"
  ))
  expect_equal(as.data.frame(measured), expected$table, tolerance = 1e-9)
  by_hand <- with(members, sum((teachers_aware + new_mothers_aware) / network_size)) /
    with(members, sum((teachers + new_mothers) / network_size))
  expect_equal(coef(measured)[["transmission"]], by_hand)

  visibility <- list(
    msm = unserialize(serialize(measured, NULL)),
    inject_drugs = list(transmission = c(0.54, 0.52, 0.56), popularity = 0.69)
  )
  fit <- quietly(nbe_estimate(nbe_example, models = "field", visibility = visibility))
  expect_equal(fit$sizes, expected$sizes, tolerance = 1e-9)
  expect_match(drawn_text(fit), "before visibility", all = FALSE)
  expect_s3_class(quietly(nbe_break_down(nbe_example, ~region, visibility = visibility)), "nbe_breakdown")
  expect_refusal(nbe_estimate(nbe_example, visibility = measured), "list(msm = measured)")

  expect_output(print(summary(measured)), "300 members.*90% interval")
  expect_match(drawn_text(measured), "popularity", all = FALSE)
  expect_equal(ggplot2::layer_data(ggplot2::autoplot(measured), 2)$x, measured$table$estimate)
  expect_identical(generics::glance(measured)$nobs, 300L)
})

test_that("members come as a file or with weights by formula, and the public as a table", {
  needs_python()
  members <- example_members
  path <- withr::local_tempfile(fileext = ".csv")
  write.csv(transform(members, knows = teachers, teachers = NULL), path, row.names = FALSE, na = "")
  public <- as.data.frame(nbe_example)
  measure <- function(...) quietly(nbe_measure_visibility(..., aware = ~teachers_aware, public = public))$table
  from_file <- measure(path, c(knows = "teachers"), ~network_size)
  expect_equal(from_file, measure(members, "teachers", weights = ~ 1 / network_size))
  expect_refusal(measure(members, "techers"), "Did you mean 'teachers'?")
  expect_refusal(measure(as.matrix(members), "teachers"), "a data frame or the path of a file")
})

test_that("three numbers are an estimate and its limits, whatever their names", {
  needs_python()
  sizes <- function(one) small_fit(visibility = list(homeless = one))$sizes
  expect_equal(sizes(c(estimate = 0.5, lower = 0.3, upper = 0.7)), sizes(c(0.5, 0.3, 0.7)))
  expect_equal(sizes(c(transmission = 0.5, popularity = 0.8)), sizes(0.4))
  expect_warning(send_visibility(c(transmission = 0.6, recall = 0.5, popularity = 0.9), "visibility"), "in list()")
})

test_that("labels and denominators reach what people read, and leave with their groups", {
  needs_python()
  fit <- small_fit(labels = c(homeless = "rough sleepers"), denominators = list(homeless = list(5e5, "adult men")))
  expect_identical(fit$sizes$group, c("homeless", "inject_drugs"))
  expect_equal(fit$sizes$proportion, fit$sizes$estimate / c(5e5, NA))
  expect_equal(generics::tidy(fit, conf.level = 0.5)$proportion_lower[1], confint(fit, level = 0.5)[[1]] / 5e5)
  expect_output(print(summary(fit)), "of adult men.*Answers used.*rough sleepers")
  expect_match(drawn_text(fit), "rough sleepers", all = FALSE)
  expect_refusal(small_fit(labels = c(homless = "rough sleepers")), "Did you mean 'homeless'?")

  fewer <- nbe_survey(nbe_example, hidden = "msm", known = data.frame(size = nbe_example$known[1:3]))
  expect_named(fewer$labels, c("msm", "police_officers"), ignore.order = TRUE)
  expect_identical(fewer$denominators, list(msm = list(1250000, "adult men")))
  expect_null(nbe_survey(nbe_example, population = 1e6)$denominators)
})
