# Neutral, linked genomes from scrm (Staab et al. 2015), whose recombination rate varies.

#' scrm's arguments for each history of 12 populations of 20 genes
histories <- local({
  samples <- paste("-I 12", paste(rep(20, 12), collapse = " "))
  steps <- paste("-m", c(1:11, 2:12), c(2:12, 1:11), 15, collapse = " ")
  joins <- function(time, from, to) paste("-ej", time, from, to, collapse = " ")
  groups <- c(1, 5, 9)
  c(
    island = paste(samples, 10),
    "stepping stone" = paste(samples, 0, steps, joins(1, 2:12, 1)),
    hierarchy = paste(
      samples,
      0,
      joins(0.02, setdiff(1:12, groups), rep(groups, each = 3)),
      joins(0.06, groups[-1L], 1)
    )
  )
})

#' One chromosome of a million bases, as a list of its SNPs' `pos` and their counts `alt`
#'
#' Its ten stretches recombine at rates that span a factor of a thousand.
#' @param size Number: the populations' total size, in units of one's.
coalescent_chromosome <- function(history, size) {
  rates <- 1500 / size * 1000^-stats::runif(10)
  arguments <- c(
    "240 1 -SC abs -p 10 -l 20r -t",
    300 / size,
    paste("-r", rates[1L], "1000000"),
    paste("-sr", format(1:9 * 1e5, scientific = FALSE), rates[-1L]),
    histories[[history]],
    paste("-seed", sample.int(1e9, 1L))
  )
  lines <- system2("scrm", arguments, stdout = TRUE)
  first <- grep("^positions", lines)
  haplotypes <- do.call(rbind, lapply(lines[first + 1:240], utf8ToInt)) - utf8ToInt("0")
  list(
    pos = ceiling(scan(text = sub("positions:", "", lines[first]), quiet = TRUE)),
    alt = t(rowsum(haplotypes, rep(1:12, each = 20)))
  )
}

#' A set of ten such chromosomes, with an independent variable and one that follows the `history`
neutral_genome <- function(history, seed) {
  withr::local_seed(seed)
  size <- c(island = 12, "stepping stone" = 5, hierarchy = 1.2)[[history]]
  parts <- replicate(10, coalescent_chromosome(history, size), simplify = FALSE)
  pos <- lapply(parts, `[[`, "pos")
  alt <- do.call(rbind, lapply(parts, `[[`, "alt"))
  set <- count_set(list(
    alt = alt,
    n = 20 + 0 * alt,
    chrom = rep(1:10, lengths(pos)),
    pos = unlist(pos)
  ))
  along <- if (history == "hierarchy") rep(c(0, 4, 8), each = 4) else 1:12
  set$env <- data.frame(independent = stats::rnorm(12), confounded = along + stats::rnorm(12))
  set
}
