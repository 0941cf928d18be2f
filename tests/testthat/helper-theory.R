# Population-genetic theory, against which the simulator is tested.

# Fst as 1 - (heterozygosity within populations) / (heterozygosity between them).
observed_fst <- function(markers, pair = seq_along(markers$populations)) {
  second <- markers$counts[pair, c(FALSE, TRUE)]
  genes <- second + markers$counts[pair, c(TRUE, FALSE)]
  p <- second / genes
  between <- tcrossprod(p, 1 - p)
  1 - mean(rowSums(p * (1 - p) * genes / (genes - 1))) / mean(between[diag(length(pair)) == 0])
}

# The chance that two genes differ, for each pair of demes, after `generations` more.
drift_apart <- function(differ, migration, size, generations) {
  for (generation in seq_len(generations)) {
    differ <- migration %*% differ %*% t(migration)
    diag(differ) <- diag(differ) * (1 - 1 / (2 * size))
  }
  differ
}

expected_differences <- function(scenario, rate, size = 500, generations = 200) {
  with_residents <- function(immigrants) immigrants + diag(1 - rowSums(immigrants))
  if (scenario != "hierarchical") {
    steps <- abs(outer(1:16, 1:16, "-"))
    immigrants <- if (scenario == "island") (steps > 0) * rate / 15 else (steps == 1) * rate / 2
    return(drift_apart(matrix(1, 16, 16), with_residents(immigrants), size, generations))
  }
  differ <- matrix(1)
  weights <- matrix(0)
  for (level in 1:4) {
    weights <- kronecker(diag(2), weights) +
      kronecker(1 - diag(2), matrix(4^-level, nrow(weights), nrow(weights)))
    migration <- with_residents(rate * weights / rowSums(weights))
    differ <- drift_apart(kronecker(differ, matrix(1, 2, 2)), migration, size, generations / 4)
  }
  differ
}

expected_fst <- function(differ) {
  1 - mean(diag(differ)) / mean(differ[upper.tri(differ)])
}
