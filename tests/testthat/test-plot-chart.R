test_that("shading puts each point in its own cell, with the colour of the commonest kind", {
  colours <- c(a = "red", b = "blue")
  x <- c(0.5, 2.5, 2.5, 2.5)
  image <- density_layer(x, c(0.5, 1.5, 1.5, 1.5), 0:3, 0:2, colours, c(1, 1, 2, 2))$image
  expect_identical(which(image != "transparent"), c(2L, 5L))
  expect_identical(substr(image[c(2, 5)], 1, 7), c("#FF0000", "#0000FF"))
  expect_lt(strtoi(substring(image[2], 8), 16), strtoi(substring(image[5], 8), 16))
})

test_that("every cell holds equally many of a recorder's ticks", {
  edges <- interval_edges(c(300, 1500), 50, 128)
  counts <- tabulate(findInterval(1:300 / 0.128, edges), length(edges) - 1)
  expect_identical(unique(counts), 3L)
  expect_true(edges[1] <= 300 && max(edges) >= 1500)
})

test_that("a thinned trace keeps its peaks and its gaps", {
  values <- replace(wobble(10000), c(777, 4321, 6001:6500), c(9, -9, rep(NA, 500)))
  kept <- extreme_places(values, 100)
  expect_lte(length(kept), 200)
  expect_identical(range(values[kept], na.rm = TRUE), c(-9, 9))
  expect_true(anyNA(values[kept]))
})
