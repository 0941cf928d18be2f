#' @rdname as_markers
#' @export
as_markers.pooldata <- function(
  x,
  pop = NULL,
  ...,
  loci = NULL,
  pool_size = NULL,
  error_rate = 0.001,
  min_depth = 1,
  max_depth = Inf,
  min_count = 0
) {
  check_dots_unused(...)
  markers <- poolfstat_markers(x, c("refallele.readcount", "readcoverage", "poolnames"))
  options <- sampling_options(
    pool_size = if (is.null(pool_size)) x[["poolsizes"]] else pool_size,
    error_rate = error_rate,
    min_depth = min_depth,
    max_depth = max_depth,
    min_count = min_count
  )
  markers <- apply_locus_map(name_populations(markers, pop), loci)
  markers <- new_pools(markers, pool_sizes(options$pool_size, markers), options$error_rate)
  finish_reading(settle_sampling(markers, options, list(arg = "x")), "`x`", "a pooldata", FALSE)
}

#' @rdname as_markers
#' @export
as_markers.countdata <- function(x, pop = NULL, ..., loci = NULL) {
  check_dots_unused(...)
  markers <- poolfstat_markers(x, c("refallele.count", "total.count", "popnames"))
  finish_reading(apply_locus_map(name_populations(markers, pop), loci), "`x`", "a countdata", FALSE)
}

#' The counts in one of poolfstat's objects, given as a list of its slots
#' @param slots Character: those of the reference's counts, of the totals and of the names.
#' @noRd
poolfstat_markers <- function(x, slots) {
  input <- list(arg = "x")
  parts <- stats::setNames(unclass(x)[slots], c("first", "total", "names"))
  is_whole <- is.matrix(parts$first) && identical(dim(parts$first), dim(parts$total))
  if (!is_whole || length(parts$first) == 0L || !is.numeric(c(parts$first[1L], parts$total[1L]))) {
    problem <- "Its slots {name_some(slots[1:2])} are not two matrices of counts, of one shape."
    abort_input(input, NULL, problem, "Make it again with poolfstat.")
  }
  names <- if (length(parts$names) == ncol(parts$first)) make.unique(as.character(parts$names), "_")
  counts <- lapply(list(parts$first, parts$total - parts$first), t)
  counts <- lapply(counts, replace, is.na(counts[[2L]]), 0L)
  faulty <- which(!is_count(counts[[1L]]) | !is_count(counts[[2L]]), arr.ind = TRUE)
  if (nrow(faulty) > 0L) {
    at <- faulty[1L, 2:1, drop = FALSE]
    abort_input(
      input,
      at[1L],
      "Population {at[2L]} has {parts$first[at]} of the reference, and {parts$total[at]} in all.",
      "Counts and depths are whole numbers from 0, and no count exceeds its total."
    )
  }
  info <- x[["snp.info"]]
  has_info <- identical(nrow(info), nrow(parts$first)) && ncol(info) >= 4L
  info <- if (has_info) lapply(1:4, function(k) label_text(info[, k]))
  map <- if (has_info && !anyNA(c(info[[1L]], as_number(info[[2L]])))) {
    list(chrom = info[[1L]], pos = as_number(info[[2L]]))
  }
  alleles <- if (has_info) as.vector(rbind(info[[3L]], info[[4L]]))
  # Given counts alone, poolfstat numbers the loci along a chromosome called chr.
  if (identical(unique(map$chrom), "chr") && all(is.na(alleles))) {
    map <- list(names = name_loci(map))
  }
  pair_markers(counts, names, map, input, alleles = if (!anyNA(alleles)) alleles)
}
