test_that("coef and confint line up with the table of sizes", {
  needs_python()
  fit <- small_fit(models = c("field", "killworth"))
  sizes <- as.data.frame(fit)
  expect_identical(coef(fit), setNames(sizes$estimate, paste(sizes$model, sizes$group, sep = ":")))
  expect_identical(coef(fit, model = "killworth"), c(homeless = sizes$estimate[3], inject_drugs = sizes$estimate[4]))
  expect_identical(confint(fit), `rownames<-`(cbind("2.5 %" = sizes$lower, "97.5 %" = sizes$upper), names(coef(fit))))
  expect_identical(confint(fit, "homeless"), confint(fit)[c(1, 3), ])
  expect_identical(confint(fit, 2), confint(fit, "field:inject_drugs"))
  expect_refusal(coef(fit, model = "sbm"), "field, killworth")
  expect_refusal(confint(fit, "msm"), "homeless, inject_drugs")
})

test_that("another level needs no new fit, and none is interpolated", {
  needs_python()
  fit <- small_fit(models = c("field", "killworth"))
  expect_equal(confint(fit, level = 0.8), confint(small_fit(models = c("field", "killworth"), level = 0.8)))
  expect_refusal(confint(fit, level = 0.99), "Use 0.5, 0.8, 0.9, 0.95.")
})

test_that("a number that a model cannot give is NA, and is marked in the plot", {
  needs_python()
  fit <- small_fit(transform(small_answers[1:12, ], homeless = 0), models = c("field", "killworth"))
  expect_identical(fit$sizes$estimate[1:3], c(NA, NA, 0))
  expect_identical(unname(confint(fit)[3, ]), c(NA_real_, NA_real_))
  expect_match(paste(drawn_text(fit), collapse = " "), "no number.*no ties")
})

test_that("a saved result works in a session without Python", {
  needs_python()
  fit <- small_fit(models = c("field", "killworth"))
  path <- withr::local_tempfile()
  saveRDS(fit, path)
  reopened <- callr::r(args = list(path), function(path) {
    library(nsumnet)
    fit <- readRDS(path)
    pdf(NULL)
    plot(fit)
    list(text = capture.output(fit, summary(fit)), limits = confint(fit), started = reticulate::py_available())
  })
  expect_identical(reopened, list(text = capture.output(fit, summary(fit)), limits = confint(fit), started = FALSE))
  expect_match(paste(reopened$text, collapse = "\n"), "<- report.*Notes: .*sigma.*- Report field")
})
