test_that("a breakdown is Python's, and is drawn and tidied", {
  needs_python()
  needs_package("ggplot2")
  regions <- unique(nbe_example$data$region)
  people <- setNames(c(1.5e6, 1e6, 9e5, 8e5), regions)
  break_down <- function(populations) {
    quietly(nbe_break_down(nbe_example, ~region,
      reference = regions[2], populations = populations, totals = list(msm = c(2e4, 1e4, 3e4)),
      visibility = c(inject_drugs = 0.5), level = 0.8, seed = 3
    ))
  }
  areas <- break_down(people)
  expected <- python_tables(table = "found.table", paste(
    "regions = example.data['region'].unique()",
    "found = nsumnet.break_down(example, by='region', reference=regions[1], totals={'msm': (2e4, 1e4, 3e4)},",
    "    populations=dict(zip(regions, (1.5e6, 1e6, 9e5, 8e5))), visibility={'inject_drugs': 0.5}, level=0.8, seed=3)",
    sep = "\n"
  ))
  expect_equal(as.data.frame(areas), expected$table, tolerance = 1e-9)
  expect_equal(break_down(data.frame(region = regions, people = unname(people)))$table, areas$table)

  expect_output(print(summary(areas)), "80% interval.*Answers used")
  expect_match(drawn_text(areas), paste("over that of", regions[2]), all = FALSE)
  expect_length(grep("My title|My label", drawn_text(areas, main = "My title", xlab = "My label")), 2)
  expect_setequal(ggplot2::layer_data(ggplot2::autoplot(areas), 2)$x, log10(areas$table$ratio))
  expect_identical(generics::tidy(areas)$conf.high, areas$table$ratio_upper)
  expect_identical(generics::glance(areas)$areas, 4L)
  expect_refusal(nbe_break_down(nbe_example), "Give by")
})

test_that("areas keep a factor's order, and take haven's labels", {
  needs_python()
  needs_package("haven")
  areas_of <- function(by) {
    found <- nbe_break_down(small_answers, by, known = small_known, hidden = "homeless", population = 2e6)
    found$table$area
  }
  order <- c("South", "North", "East")
  expect_identical(quietly(areas_of(factor(small_answers$region, order))), order)
  expect_identical(quietly(areas_of(haven::labelled(match(small_answers$region, order), setNames(1:3, order)))), order)
})
