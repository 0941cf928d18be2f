# What is said after reading: one line on what was read, and the signs of a misreading.

#' Report and check the `markers` that a reader made, and return them
#'
#' A reader may leave the attributes `"ploidy"` and `"layout"` on them, which are told and dropped.
#' @param source,format Strings: what was read, and as what.
#' @param has_labels Logical: could the source's labels or layout have been taken for loci?
#' @noRd
finish_reading <- function(markers, source, format, has_labels) {
  ploidy <- if (traits_of(markers$type)$unit == "genes") attr(markers, "ploidy")
  layout <- attr(markers, "layout")
  attributes(markers)[c("ploidy", "layout")] <- NULL
  how <- paste0(format, if (!is.null(layout)) paste0(" (", layout, ")"))
  what <- paste(c(describe_markers(markers), describe_ploidy(ploidy)), collapse = ", ")
  report_reading(source, how, paste0(what, describe_missing(markers)))
  if (markers$type == "pools") {
    check_few_errors(markers)
  } else if (!is.null(markers$genes)) {
    # The first and the last loci are enough, and are where labels would be.
    loci <- seq_along(markers$loci)
    ends <- keep_loci(markers, union(utils::head(loci, 1000L), utils::tail(loci, 10L)))
    ends <- unpacked_markers(ends)
    check_ploidy_signs(ends, ploidy, has_labels)
    if (has_labels) {
      check_no_mirror(ends)
      check_no_label(ends)
      check_no_code(markers)
    }
  }
  markers
}

report_reading <- function(source, how, what) {
  inform("Read {source} as {how}: {what}.", "bayescenv_message_read")
}

describe_ploidy <- function(ploidy) {
  if (length(ploidy) > 1L) {
    paste("ploidy", min(ploidy), "to", max(ploidy))
  } else if (length(ploidy) == 1L) {
    c("haploid", "diploid", paste("ploidy", ploidy))[min(ploidy, 3L)]
  }
}

describe_missing <- function(markers) {
  if (markers$type == "pools") {
    share <- missing_shares(markers)$all
    depth <- paste0("; the mean depth is ", format(signif(2 * mean(markers$counts), 3L)))
    return(paste0(depth, if (share > 0) paste0(", and ", percent(share), " of the depths are 0")))
  }
  if (markers$type == "likelihoods" || is.raw(markers$counts)) {
    share <- missing_shares(markers)$all
  } else {
    counted <- if (is.null(markers$typed)) markers$counts else markers$typed
    full <- if (is.null(markers$typed)) markers$genes else markers$individuals
    # The sum of integers could overflow.
    share <- 1 - mean(counted) * length(counted) / (sum(as.double(full)) * length(markers$loci))
  }
  if (!is.null(markers$genes) && share > 1e-12) {
    paste0("; ", percent(share), " of the genotypes are missing")
  }
}

warn_misread <- function(sign, cure, env = parent.frame()) {
  warn(c(sign, i = cure), "bayescenv_warning_misread", env)
}

#' @param sign String: why the data look pooled.
#' @noRd
warn_pooled <- function(sign) {
  warn_misread(
    "{sign}",
    "If they are, give {.arg pool_size}: the genes in each pool. Pooled reads are not genes or
     genotypes, and a scan that takes them so misjudges Fst."
  )
}

#' Say so if many loci of pooled `markers` may be nothing but sequencing errors
#' @noRd
check_few_errors <- function(markers) {
  totals <- marker_totals(markers)
  minor <- totals$genes - totals$commonest
  errors <- totals$genes * markers$error_rate
  share <- mean(minor > 0 & minor <= errors + 3 * sqrt(errors))
  if (length(minor) >= 20L && share > 0.25) {
    inform(c(
      "At {percent(share)} of the loci, the rarer allele has no more reads than sequencing errors
       would give it.",
      i = "Remove those with {.arg min_count}, or with {.code filter_markers(min_maf = )}."
    ))
  }
}

check_ploidy_signs <- function(markers, ploidy, has_labels) {
  if (length(ploidy) > 1L) {
    inform(
      "Ploidy is mixed, and each genotype was counted with the genes that it has. That is right for
       sex chromosomes, organelles and mixed samples; otherwise check the file."
    )
  }
  mixed <- markers$heterozygotes
  if (is.null(mixed)) {
    return(invisible())
  }
  if (markers$dosages && identical(markers$counts[, c(FALSE, TRUE), drop = FALSE], mixed)) {
    inform(
      "No genotype is 2. If these are bands, give {.code type = \"dominant\"}; if haploids,
       {.code ploidy = 1}."
    )
  } else if (all(mixed == 0L) && sum(expected_heterozygotes(markers)) >= 10) {
    inform(c(
      "No genotype is heterozygous. Inbred lines and haploids that are written as diploids count
       each gene twice, which overstates their sample sizes.",
      i = if (has_labels) "For haploids or bands, check {.arg ploidy} and {.arg type}."
    ))
  }
}

#' How many heterozygotes each locus would have if all the populations mated at random
#' @noRd
expected_heterozygotes <- function(markers) {
  totals <- rbind(colSums(markers$counts))
  genes <- sum_by_locus(markers, totals)
  as.vector(genes / 2 * (1 - sum_by_locus(markers, totals^2) / pmax(genes, 1)^2)) *
    (genes[1L, ] > 0)
}

#' Warn if loci come in pairs with the same or opposite counts, as two columns of one locus do
#' @noRd
check_no_mirror <- function(markers) {
  count <- min(length(markers$loci), 1000L) %/% 2L
  if (count < 3L || any(markers$n_alleles != 2L) || sum(markers$individuals) < 8L) {
    return(invisible())
  }
  column <- function(k) markers$counts[, 4L * seq_len(count) - 4L + k, drop = FALSE]
  same <- function(a, b) colSums(column(a) != column(b)) == 0L
  varies <- colSums(column(1L)) > 0L & colSums(column(2L)) > 0L
  mirrors <- (same(1L, 4L) & same(2L, 3L) | same(1L, 3L) & same(2L, 4L))[varies]
  if (length(mirrors) >= 3L && mean(mirrors) > 0.9) {
    warn_misread(
      "The loci come in pairs that mirror each other, such as {name_some(markers$loci[1:2])}, so
       each may have been read twice.",
      "If a locus takes several columns, give {.code notation = \"alleles\"} or
       {.code notation = \"counts\"}."
    )
  }
}

#' Warn of a first or last locus that differs only between populations, as a location's code does
#' @noRd
check_no_label <- function(markers) {
  if (is_individuals(markers)) {
    return(invisible())
  }
  genes <- sum_by_locus(markers)
  is_uniform <- sum_by_locus(markers, (markers$counts > 0L) + 0L) <= 1L
  if (markers$dosages && !is.null(markers$heterozygotes)) {
    is_uniform <- is_uniform | 2L * markers$heterozygotes == genes
  }
  locus <- rep(seq_along(markers$loci), markers$n_alleles)
  shares <- markers$counts / genes[, locus, drop = FALSE]
  differs <- rowsum(apply(shares, 2L, function(x) length(unique(x[!is.na(x)])) - 1), locus)[, 1L] >
    0
  is_label <- colSums(!is_uniform) == 0L & differs & colSums(genes) == sum(markers$genes)
  at_end <- cumsum(!is_label & differs) == 0L | rev(cumsum(rev(!is_label & differs))) == 0L
  # Few individuals, or species apart, make such loci by chance.
  is_telling <- sum(markers$individuals - 1L) >= 12L &&
    sum(is_label & !at_end) <= 0.02 * sum(differs)
  if (is_telling && any(is_label & at_end) && any(differs & !is_label)) {
    warn_misread(
      "Locus {name_some(markers$loci[is_label & at_end])} is the same in all of a population's
       individuals, and differs between populations. It may be a label, such as a location, and
       would be a scan's best candidate.",
      "If it is no locus, give {.arg label_columns}, or drop it with {.code markers[keep, ]}."
    )
  }
}

#' Warn of an allele that looks like a code for no data
#' @noRd
check_no_code <- function(markers) {
  alleles <- unique(markers$alleles)
  is_code <- grepl("^(-[0-9]+|9{2,}|[Xx?*]|[Nn][Dd])$", alleles)
  values <- as_number(alleles)
  # Among fragments of 97 and 101 bases, 99 is one more.
  others <- values[!is_code & !is.na(values)]
  is_code <- is_code & (is.na(values) | values < 0 | values > 2 * max(others, 0))
  if (any(is_code)) {
    warn_misread(
      "{name_some(alleles[is_code])} was counted as an allele, but looks like a code for no data.",
      "If it is, give it as {.arg missing}."
    )
  }
}
