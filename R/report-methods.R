# The paragraph of methods, and its references. `study` is from `add_findings()`.

references <- c(
  "Benjamini and Hochberg 1995" = paste(
    "Benjamini, Y. and Hochberg, Y. (1995) Controlling the false discovery rate: a practical and",
    "powerful approach to multiple testing. Journal of the Royal Statistical Society B 57, 289-300."
  ),
  "de Villemereuil and Gaggiotti 2015" = paste(
    "de Villemereuil, P. and Gaggiotti, O. E. (2015) A new FST-based method to uncover local",
    "adaptation using environmental variables. Methods in Ecology and Evolution 6, 1248-1258.",
    "doi:10.1111/2041-210X.12418"
  ),
  "Foll and Gaggiotti 2008" = paste(
    "Foll, M. and Gaggiotti, O. (2008) A genome-scan method to identify selected loci appropriate",
    "for both dominant and codominant markers: a Bayesian perspective. Genetics 180, 977-993.",
    "doi:10.1534/genetics.108.092221"
  ),
  "Gain and others 2023" = paste(
    "Gain, C. and others (2023) A quantitative theory for genomic offset statistics. Molecular",
    "Biology and Evolution 40, msad140."
  )
)

#' The sentences that say which sites the scans of a `fit` left out, if any
#' @noRd
gap_methods <- function(fit) {
  given <- union(fit[["given_populations"]], fit$populations)
  absent <- lapply(names(fit$scans), function(name) setdiff(given, scanned_populations(fit, name)))
  sites <- vapply(absent, name_some, "")
  vapply(
    unique(sites[lengths(absent) > 0L]),
    function(own) {
      variables <- toString(names(fit$scans)[sites == own])
      paste0("For want of values, we left ", own, " out of the scan of ", variables, ".")
    },
    ""
  )
}

methods_section <- function(study) {
  fit <- study$fit
  version <- c(fit[["package_version"]], getNamespaceVersion("bayescenv"))[1L]
  text <- sentences(
    if (!is.null(study$checks)) data_methods(study$checks),
    scan_methods(fit),
    gap_methods(source_scan(fit)),
    paste0("Loci with a q-value of at most ", study$fdr, " were taken as candidates."),
    if (!is.null(study$control)) control_methods(study$control),
    if (!is.null(study$regions)) region_methods(study$regions),
    if (!is.null(study$offset)) offset_methods(study$offset),
    paste0("We used the R package bayescenv ", version, " (The bayescenv developers 2026).")
  )
  software <- paste0(
    "The bayescenv developers (2026) bayescenv: ",
    utils::packageDescription("bayescenv")$Title,
    ". R package version ",
    version,
    "."
  )
  c(
    html_paragraph(
      "A draft to adapt. Add how the samples were collected and typed, and the filters that you
       applied.",
      class = "note"
    ),
    html_tag("p", text),
    html_list(c(references[vapply(names(references), grepl, NA, text, fixed = TRUE)], software)),
    html_paragraph(
      paste0(
        "Written on ",
        format(Sys.Date()),
        " by bayescenv ",
        getNamespaceVersion("bayescenv"),
        ","
      ),
      paste0("with ", R.version.string, " and ggplot2 ", getNamespaceVersion("ggplot2"), "."),
      class = "note"
    )
  )
}

#' @param checks The markers' summary.
#' @noRd
data_methods <- function(checks) {
  sprintf(
    "We analysed %s. Of the data, %s were missing, and at most %s at any locus. The lowest minor
     allele frequency was %s.",
    checks$description,
    percent(checks$missing),
    percent(max(checks$loci$missing)),
    signif(min(checks$loci$maf), 2L)
  )
}

#' Sentences that say how a result `x` was made, with every setting that shaped it
#' @noRd
scan_methods <- function(x) {
  UseMethod("scan_methods")
}

#' @export
scan_methods.default <- function(x) {
  paste0(scan_title(x), ".")
}

#' @export
scan_methods.bayescenv_imported <- function(x) {
  program <- if ("q_env" %in% names(x$columns)) {
    "BayeScEnv (de Villemereuil and Gaggiotti 2015)"
  } else {
    "BayeScan (Foll and Gaggiotti 2008)"
  }
  paste0(
    "The results for ",
    count_of(length(x$fitted), "locus", "loci"),
    " were read from a file in the layout of ",
    program,
    ", which does not record its settings."
  )
}

#' @export
scan_methods.bayescenv_fit <- function(x) {
  words <- scan_description(x)
  transforms <- x$environment$transforms
  c(
    if (is_bayescan(x)) {
      "We looked for outliers in Fst under the model of BayeScan (Foll and Gaggiotti 2008)."
    } else {
      c(
        "We related genetic to environmental differentiation by the BayeScEnv method (de
         Villemereuil and Gaggiotti 2015).",
        paste0(
          "Environmental differentiation was ",
          paste(describe_transform(transforms), "for", transforms$variable, collapse = "; "),
          "."
        )
      )
    },
    paste0("The models' prior probabilities were: ", words$outline[["Prior"]], "."),
    paste0(
      "The posterior was computed by ",
      engine_of(x$method)$label,
      " (",
      paste(c(words$details, words$software), collapse = "; "),
      ")."
    ),
    paste0("Its accuracy: ", words$verdict[["Accuracy"]], "."),
    if (is_calibrated(x)) {
      paste(
        "To allow for population structure, each locus's posterior odds were compared with those
         of simulated null loci that had the data's covariance between populations, and q-values
         were computed from the resulting p-values (Benjamini and Hochberg 1995). This calibration
         is the package's own."
      )
    }
  )
}

#' @export
scan_methods.bayescenv_cline <- function(x) {
  covariates <- names(x$environment$covariates)
  c(
    paste0(
      "We tested each locus for a cline in allele frequency along ",
      toString(names(x$scans)),
      " with cline_scan()."
    ),
    if (length(x$scans) > 1L) {
      if (x$joint) {
        "The variables competed for each locus."
      } else {
        "Each variable was tested by itself."
      }
    },
    if (length(alike_pairs(x)) > 0L) {
      paste(
        "At each locus, the likeliest variable was credited with the probabilities of those whose
         correlation with it was at least",
        alike_correlation,
        "in absolute value."
      )
    },
    if (x$shape == "any") {
      "An allele could also be favoured at both extremes, or past either outer quartile."
    },
    if (length(covariates) > 0L) paste0("We allowed for ", toString(covariates), "."),
    neutral_methods(x)
  )
}

#' @export
scan_methods.bayescenv_outliers <- function(x) {
  c("We tested each locus for excess differentiation with outlier_scan().", neutral_methods(x))
}

neutral_methods <- function(x) {
  paste(
    "Neutral loci were modelled by the covariance of allele frequencies between populations, which
     was",
    if (x$given_structure) {
      "estimated beforehand with population_structure()."
    } else {
      "learned from the same loci."
    },
    if (!is.null(x[["neutral"]]$reference)) "The loci behind it were scanned with these.",
    "The share of selected loci and the size of their effects were estimated from the data, and
     gave each locus a posterior probability.",
    if (!is.null(x$scans[[1L]][["block"]])) "A block of linked loci counted once in the q-values.",
    "This test is the package's own, and has not been peer-reviewed."
  )
}

control_methods <- function(control) {
  with_any <- function(kind) {
    counts <- control$candidates[control$kind == kind]
    paste(big_number(sum(counts > 0L)), "of", big_number(length(counts)))
  }
  sprintf(
    "As a negative control, we repeated the scan with made-up variables (negative_control(), seed
     %d). At a q-value of at most %s, %s variables that permuted the real values gave a candidate,
     as did %s that were drawn from the populations' covariance and given the real values by rank.",
    attr(control, "seed"),
    control_fdr,
    with_any("shuffled"),
    with_any("structured")
  )
}

region_methods <- function(regions) {
  paste0(
    "With region_scan(), Bayes factors (test: ",
    regions$test$label,
    ") were averaged over the loci in each of ",
    describe_regions(regions),
    ". Nearby regions whose best loci were correlated across populations were counted as one
     finding."
  )
}

offset_methods <- function(offset) {
  paste0(
    "The genomic offset (Gain and others 2023) of ",
    count_of(sum(!is.na(offset$offset)), "site"),
    " was computed from a cline scan with genomic_offset(), as the mean squared change in allele
     frequency that the new environment asks for, with loci weighted by their chance of a cline",
    if (isTRUE(attr(offset, "lag"))) " and an allowance for the populations' present lag",
    ". Intervals came from a jackknife over stretches of the genome. At ",
    count_of(sum(offset$outside, na.rm = TRUE), "site"),
    " the environment lay outside the sampled one."
  )
}
