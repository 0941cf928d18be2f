# Pools: from sync files and VCFs, and from any counts that are said to be reads.

read_syncs <- function(inputs, options) {
  if (is.null(options$pool_size)) {
    abort_no_pool_size(inputs[[1L]], "It is a sync file, which holds the reads of pools.")
  }
  read_pool_files(inputs, "sync", rs_read_sync_samples, options)
}

is_sync <- function(lines) {
  any(grepl("[\t ,;\"]([-.0-9]+:){5}[-.0-9]+([\t ,;\"]|$)", lines, perl = TRUE))
}

#' @param problem String: why the `input` holds pools.
#' @noRd
abort_no_pool_size <- function(input, problem) {
  cure <- "Give {.arg pool_size}: the genes in each pool, which is twice its diploid individuals."
  abort_input(input, NULL, problem, cure)
}

#' Markers from a list of `inputs` in which each sample is a pool
#' @param what String: as for `rs_read_sites()`.
#' @param find_samples The Rust function that names a file's samples.
#' @noRd
read_pool_files <- function(inputs, what, find_samples, options) {
  parts <- lapply(inputs, function(input) {
    samples <- header_samples(input, find_samples)
    options <- pool_options(options, samples$count)
    groups <- find_groups(options, samples, input)
    # The sizes are settled before a long file is read.
    remember(options, "pools", list(names = groups$names, genes = group_sizes(options, groups)))
    read_site_file(input, what, groups, options)
  })
  cure <- "Call the variants again with those, as {.code bcftools mpileup -a AD} does."
  markers <- join_site_files(parts, inputs, options, "reads of each allele (AD)", cure)$markers
  pools <- remember(options, "pools")
  if (!is.null(pools$names)) {
    markers[c("populations", "named_populations")] <- list(pools$names, TRUE)
  }
  new_pools(markers, pools$genes, options$error_rate)
}

#' The `options` for so many pools (`count`), which need no `pop`, or may have it on one line
#' @noRd
pool_options <- function(options, count) {
  options$individuals <- is.null(options$pop)
  if (is_path(options$pop, count) && length(read_head(new_input(options$pop))) == 1L) {
    options$pop <- given_names(options$pop, count, "pop")
  }
  options
}

#' The genes in each of the `groups` (see `assign_populations()`) of a file's pools
#' @noRd
group_sizes <- function(options, groups) {
  kept <- groups$of_sample > 0L
  own <- if (is.null(groups$samples)) as.character(seq_along(kept)) else groups$samples
  populations <- if (is.null(groups$names)) own else groups$names
  sizes <- given_sizes(options$pool_size, unique(c(populations, own)), "genes", "pool_size")
  found <- function(names) count_matches(names, names(sizes))
  if (found(populations) == length(populations) || found(populations) > found(own)) {
    return(check_pool_sizes(match_sizes(sizes, populations, TRUE, "pool_size"), populations))
  }
  places <- groups$of_sample[kept]
  if (anyDuplicated(places)) {
    abort(
      c(
        "{.arg pop} puts several pools in {name_some(populations[tabulate(places) > 1L])},
         so their reads would be added up.",
        i = "To do that, name {.arg pool_size} by population. Give the sum for pools of different
             individuals, and the one size for a pool that was sequenced again."
      ),
      "bayescenv_error_pop"
    )
  }
  is_named <- !is.null(groups$samples) || !is.null(groups$names)
  if (is.null(names(sizes)) && length(sizes) == length(kept)) {
    sizes <- sizes[kept]
  }
  if (is.null(names(sizes)) && is.unsorted(places) && length(unique(sizes)) > 1L) {
    inform("Took {.arg pool_size} in the order of the file's pools, and not in that of {.arg pop}.")
  }
  sizes <- match_sizes(sizes, own[kept], is_named, "pool_size")
  check_pool_sizes(sizes[order(places)], populations)
}

#' Make pools of the `markers` that were read if the `options` ask for that, and filter them
#' @noRd
settle_sampling <- function(markers, options, input) {
  refuse <- function(arg, why) {
    cure <- "Leave it out, or check what is being read."
    abort_input(input, NULL, paste("{.arg {arg}} does not apply:", why), cure)
  }
  if (options$individuals && is.null(markers$individuals)) {
    refuse("individuals", "these are counts by population.")
  }
  if (!is.null(options$pool_size) && markers$type != "pools") {
    markers <- counts_as_pools(markers, options$pool_size, options$error_rate, input)
  }
  if (markers$type != "pools") {
    idle <- c(
      min_depth = options$min_depth > 1L && !isTRUE(options$has_depths),
      max_depth = any(options$max_depth < Inf),
      error_rate = options$error_rate != 0.001
    )
    if (any(idle)) {
      refuse(names(which(idle))[1L], "these are not the reads of pools.")
    }
    options$min_depth <- 1L
  }
  if (options$min_depth > 1L || options$min_count > 0L || any(options$max_depth < Inf)) {
    markers <- apply_filters(markers, options$min_depth, options$max_depth, options$min_count)
  }
  markers
}

#' Pools whose reads are the counts of `markers`, at two alleles a locus
#' @param pop New names for the populations, or `NULL`. `pool_size` may go by either.
#' @noRd
counts_as_pools <- function(markers, pool_size, error_rate, input, pop = NULL) {
  if (!is.null(markers$individuals) || markers$type != "codominant") {
    problem <- "{.arg pool_size} does not apply: these are genotypes or bands, and not reads."
    abort_input(input, NULL, problem, "Leave it out, or give the pools' reads of each allele.")
  }
  renamed <- name_populations(markers, pop)
  sizes <- given_sizes(pool_size, c(markers$populations, renamed$populations), "genes", "pool_size")
  is_renamed <- count_matches(renamed$populations, names(sizes)) > 0L
  genes <- pool_sizes(sizes, if (is_renamed) renamed else markers)
  markers <- renamed
  if (any(markers$n_alleles != 2L)) {
    markers <- two_alleles(markers, input)
  }
  totals <- pool_depths(keep_loci(markers, utils::head(seq_along(markers$loci), 2000L)))
  if (ncol(totals) >= 10L && all(totals %% 2L == 0L) && all(apply(totals, 1L, max) == genes)) {
    warn_misread(
      "These counts look like genes and not reads: their totals are even, and reach {.arg pool_size}
       without ever passing it.",
      "If they come from genotypes, leave {.arg pool_size} out."
    )
  }
  new_pools(markers, genes, error_rate)
}

#' The loci of `markers` that have two alleles but for errors, with only those
#' @param all_are_listed Logical: does every locus list every base, so that an allele needs a read?
#' @noRd
two_alleles <- function(markers, input, all_are_listed = FALSE) {
  totals <- colSums(markers$counts)
  is_none <- allele_names(markers) %in% c("*", "<*>", "<X>", "<NON_REF>") | all_are_listed & !totals
  pairs <- rust_value(rs_allele_pairs(ifelse(is_none, -totals, totals), markers$n_alleles))
  kept <- which(pairs[1L, ] > 0L)
  if (length(kept) == 0L) {
    abort_input(input, NULL, "No locus has two alleles.", "Pools are read at SNPs.")
  }
  columns <- pairs[, kept] + rep((cumsum(markers$n_alleles) - markers$n_alleles)[kept], each = 2L)
  all <- sum_by_locus(markers, rbind(totals))[kept]
  report_alleles(list(
    one_allele = sum(pairs[1L, ] == 0L),
    many_alleles = sum(pairs[1L, ] < 0L),
    trimmed = sum(all > colSums(matrix(totals[columns], 2L)))
  ))
  parts <- list(
    counts = markers$counts[, columns, drop = FALSE],
    alleles = allele_names(markers)[columns],
    n_alleles = rep(2L, length(kept))
  )
  replace(keep_loci(markers, kept), names(parts), parts)
}
