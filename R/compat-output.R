# The files of the C++ BayeScEnv and BayeScan, in their layouts.

#' The paths that a run writes, by name
#' @param prefix String.
#' @param extras Character: any of `"prop"` and `"freq"`.
#' @param neutral Logical: is the fit of the neutral model alone?
#' @noRd
original_paths <- function(prefix, extras = NULL, neutral = FALSE) {
  endings <- c(
    fst = "_fst.txt",
    sel = ".sel",
    verif = "_Verif.txt",
    rates = "_AccRte.txt",
    prop = "_prop.txt",
    freq = "_freq.txt"
  )
  endings <- endings[c(if (!neutral) "fst", "sel", "verif", "rates", extras)]
  stats::setNames(paste0(prefix, endings), names(endings))
}

#' @export
scan_write.bayescenv_fit <- function(x, prefix, program) {
  x <- own_part(x)
  if (is.null(program)) {
    program <- if (is_bayescan(x)) "bayescan" else "bayescenv"
  }
  if (program == "bayescan" && !is_bayescan(x)) {
    abort_layout(program)
  }
  write_original(x, prefix, program)
}

#' Write the files of a `fit` of one variable, and return their paths
#' @param program `"bayescenv"` or `"bayescan"`.
#' @noRd
write_original <- function(fit, prefix, program, extras = NULL) {
  paths <- original_paths(prefix, extras, fit$prior$pi == 0)
  lapply(paths, check_writable)
  writers <- list(
    fst = fst_lines,
    sel = sel_lines,
    rates = rate_lines,
    prop = pilot_lines,
    freq = frequency_lines
  )
  for (name in setdiff(names(paths), "verif")) {
    write_lines(writers[[name]](fit, program), paths[[name]])
  }
  write_verif(fit, program, paths[["verif"]])
  unname(paths)
}

#' The loci's numbers: those of their BayeScan file, or else their places
#' @noRd
locus_indices <- function(markers) {
  if (all(grepl("^[1-9][0-9]{0,8}\\z", markers$loci, perl = TRUE, useBytes = TRUE))) {
    as.integer(markers$loci)
  } else {
    seq_along(markers$loci)
  }
}

#' Lines from a list of numeric `columns`, under the string `header`
#' @param first A list of the columns before them, which are text or whole numbers.
#' @noRd
number_lines <- function(header, first, columns, digits = 6L) {
  digits <- rep(c(0L, digits), c(length(first), length(columns) + 1L))
  new_lines(c(first, columns, ""), " ", digits, header)
}

fst_lines <- function(fit, program) {
  table <- as.data.frame(fit)
  first <- list(locus_indices(fit$markers), "")
  if (program == "bayescenv") {
    columns <- table[c("pep_env", "q_env", "g", "pep_locus", "q_locus", "alpha", "fst")]
    return(number_lines(
      "    PEP_g   qval_g   g  PEP_alpha  qval_alpha  alpha  fst",
      first,
      columns
    ))
  }
  # BayeScan writes 1000 for certainty. Our odds are finite, and are kept where they are smaller.
  odds <- log10(table$prob_locus) - log10(table$prob_neutral)
  columns <- c(
    table["prob_locus"],
    list(pmax(pmin(odds, 1000), -1000)),
    table[c("q_locus", "alpha", "fst")]
  )
  number_lines("    prob  log10(PO)   qval  alpha  fst", first, columns)
}

sel_lines <- function(fit, program) {
  scan <- fit$scans[[1L]]
  if (fit$method == "quadrature") {
    fis <- if (traits_of(fit$likelihood)$latent) {
      if (is.null(fit$prior$fis_mean)) mean(fit$prior$fis_range) else fit$prior$fis_mean
    }
    draws <- rbind(c(NaN, rep(fis, length(fit$populations)), scan$populations$fst))
    sweeps <- 0
  } else {
    draws <- do.call(rbind, chain_draws(fit))
    sweeps <- rep_len(draw_sweeps(fit$control), nrow(draws))
  }
  numbers <- seq_along(fit$populations)
  loci <- if (!is.null(scan$chains[[1L]]$alpha)) locus_indices(fit$markers)[fit$fitted]
  header <- c(
    if (program == "bayescenv") "Iter",
    "logL",
    if (traits_of(fit$likelihood)$latent) paste0("Fis", numbers),
    paste0("Fst", numbers),
    sprintf("alpha%d", loci),
    if (!is_bayescan(fit)) sprintf("g%d", loci),
    ""
  )
  columns <- lapply(seq_len(ncol(draws)), function(k) draws[, k])
  new_lines(c(list(sprintf("%.0f", sweeps)), columns), " ", 8L, paste(header, collapse = " "))
}

#' The running shares of moves that were taken, at up to 50 points. Local frequencies are
#' integrated out, so they have no moves. NaN, unlike NA, keeps a column numeric in `read.table()`.
#' @noRd
rate_lines <- function(fit, program) {
  moved <- fit$scans[[1L]]$chains[[1L]]$moved
  if (is.null(moved)) {
    moved <- cbind(beta = NaN, loci = NaN)
  }
  rows <- unique(ceiling(seq_len(50L) / 50 * nrow(moved)))
  columns <- lapply(c("beta", "loci"), function(k) cumsum(moved[, k])[rows] / rows)
  if (!traits_of(fit$likelihood)$latent) {
    return(number_lines("beta  ances ", list("  "), columns, 3L))
  }
  number_lines("beta  ances freq   ", list("  "), c(columns, NaN), 3L)
}

pilot_lines <- function(fit, program) {
  scan <- fit$scans[[1L]]
  if (is.null(scan$pilot)) {
    return(c("", "The quadrature makes no pilot runs."))
  }
  effect <- function(name) {
    sprintf(
      "Rough posterior mean and variance %s_%d : %.3g , %.3g",
      name,
      locus_indices(fit$markers)[fit$fitted],
      scan$pilot$proposals[, paste0(name, "_mean")],
      scan$pilot$proposals[, paste0(name, "_sd")]^2
    )
  }
  allowed <- model_priors(fit$prior) > 0
  c(
    "",
    sprintf(
      "Final acceptance rate and proposal variance for beta_%d : %.3g, %.3g",
      seq_along(fit$populations),
      colMeans(diff(scan$chains[[1L]]$beta) != 0),
      scan$pilot$beta_sd^2
    ),
    if (allowed[["locus"]]) effect("alpha"),
    if (allowed[["env"]]) effect("g")
  )
}

frequency_lines <- function(fit, program) {
  frequencies <- allele_frequencies(fit)
  text <- apply(frequencies, 1L, function(row) paste(sprintf("%.6g", row), collapse = " "))
  c(
    paste(c("   ", paste0("locus", locus_indices(fit$markers)), ""), collapse = " "),
    paste0("pop", seq_along(text), " ", text, " ")
  )
}

write_verif <- function(fit, program, path) {
  markers <- fit$markers
  prior <- fit$prior
  control <- fit$control
  numbers <- function(x) paste(sprintf("%.6g", x), collapse = " ")
  whole <- function(label, x) sprintf("%s: %.0f", label, x)
  lines <- c(
    "Summary of parameters and input files.",
    paste0(
      "Written by the bayescenv package, version ",
      fit$package_version,
      ", method ",
      fit$method,
      "."
    ),
    "",
    sprintf("There are %d loci.", nrow(markers)),
    "",
    sprintf("There are %d populations.", ncol(markers)),
    "",
    paste("Mode:", fit$likelihood, "data"),
    "",
    if (program == "bayescan") paste("Prior odds for neutral model:", numbers(1 / prior$pi - 1)),
    if (program == "bayescenv") {
      paste(
        c(
          "Upper bound for Uniform prior:",
          "Prior jump probability:",
          "Prior preference for alpha model:",
          "Prior mean for alpha:"
        ),
        vapply(prior[c("g_max", "pi", "p", "alpha_mean")], numbers, "")
      )
    },
    if (fit$method == "rjmcmc") {
      c(
        "",
        whole("Burn in", control$burn_in),
        whole("Thining interval", control$thin),
        whole("Sample size", control$draws),
        whole("Resulting total number of iterations", max(draw_sweeps(control))),
        whole("Nb of pilot runs", control$pilot_runs),
        whole("Length of each pilot run", control$pilot_length),
        whole("Seed", fit$seed)
      )
    },
    if (!is_bayescan(fit)) {
      c(
        "",
        "Raw environmental variable:",
        numbers(fit$environment$raw[[names(fit$scans)]]),
        "Distance-transformed (i.e. absolute value) environmental variable:",
        numbers(fit$environment$differentiation[[names(fit$scans)]])
      )
    },
    "",
    "Allele counts:"
  )
  indices <- locus_indices(markers)
  write_connection(path, function(connection) {
    writeLines(lines, connection)
    for (j in seq_len(ncol(markers))) {
      writeBin(bayescan_block(markers, j, indices, sprintf("Pop. %d locus ", j), " : "), connection)
    }
  })
}
