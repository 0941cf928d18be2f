test_that("an engine needs no prior and no settings, and its chunks add up to the whole", {
  markers <- coastal$markers
  data <- locus_data(markers, 1:1000)
  count <- function(data, threads) rs_totals(slice_loci(data, seq_along(data$loci)))
  engine <- list(
    units = list(list(fraction = 0)),
    tasks = function(units, k, workers) {
      lapply(chunk_places(1000, 3L, 64), function(places) {
        new_task(count, data, places = places, local = TRUE)
      })
    },
    absorb = function(unit, values) list(fraction = 1, result = lapply(values, `[[`, "genes")),
    results = function(units) units[[1]]$result
  )
  chunks <- run_engine(engine, threads = 1, progress = FALSE)
  expect_identical(lengths(chunks), c(384L, 384L, 232L))
  expect_close(unlist(chunks), colSums(matrix(colSums(markers$counts), 2)), 1e-9)
})
