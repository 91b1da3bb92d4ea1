test_that("a consensus is Python's, with the survey beside the sources or among them", {
  needs_python()
  needs_package("ggplot2")
  sources <- data.frame(
    group = c("msm", "msm", "msm", "sex_workers"), source = factor(c("capture", "multiplier", "clients", "mapping")),
    estimate = c("18,100 (11,300-29,700)", "30000", NA, "9000"), floor = c(NA, NA, 4642, NA)
  )
  fit <- quietly(nbe_estimate(nbe_example, alike = "msm", models = "field"))
  consensus <- quietly(nbe_combine(sources, unserialize(serialize(fit, NULL)), level = 0.8))
  path <- withr::local_tempfile(fileext = ".csv")
  write.csv(sources, path, row.names = FALSE, na = "")
  expected <- python_tables(table = "found.table", sources = "found.sources", paste(
    "from nsumnet.survey.declaration import redeclared",
    "fit = nsumnet.estimate(redeclared(example, alike='msm'), models='field')",
    sprintf("found = nsumnet.combine(r'%s', fit, level=0.8)", path),
    sep = "\n"
  ))
  expect_equal(unclass(consensus)[names(expected)], expected, tolerance = 1e-9)
  expect_identical(with(consensus$sources, group[source == "scale-up (field)" & weight > 0]), "msm")
  expect_equal(quietly(nbe_combine(path, fit, level = 0.8))$table, consensus$table)

  expect_output(print(summary(consensus)), "men who have sex with men.*80% interval|80% interval.*men who have")
  expect_match(paste(drawn_text(consensus), collapse = " "), "men who have sex.*not combined.*floor")
  expect_identical(ggplot2::layer_data(ggplot2::autoplot(consensus), 4)$xintercept, log10(4642))
  expect_identical(generics::glance(consensus)$groups, 2L)
  expect_refusal(nbe_combine(sources, nbe_example), "must be a result of nbe_estimate()")
  expect_s3_class(quietly(nbe_combine(sources, saved_by_release("0.2.0")$results$estimates)), "nbe_consensus")
})
