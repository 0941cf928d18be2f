#' Refuse scans that cannot fit in memory
#' @param scans A list with a scan for each variable.
#' @param options The result of `check_run_options()`, with its lengths settled.
#' @noRd
check_memory <- function(scans, options) {
  control <- options$control
  needed <- estimate_memory(
    scans[[1L]],
    length(scans),
    options$method,
    control,
    check_threads(options$threads)
  )
  room <- if (is.null(control$max_memory)) free_memory() else control$max_memory * 1e9
  if (needed <= room) {
    return(invisible())
  }
  abort(
    c(
      "This scan needs about {signif(needed / 1e9, 2)} GB of memory, and has
       {signif(room / 1e9, 2)}.",
      i = if (options$method == "rjmcmc") {
        if (control$locus_traces) "Turn {.arg locus_traces} off." else "Keep fewer draws or chains."
      },
      i = if (options$method == "rjmcmc" && scans[[1L]]$suits_quadrature) {
        "{.code method = \"quadrature\"} needs less."
      },
      i = if (length(scans) > 1L) "Scan fewer variables at a time.",
      i = "{.code scan_control(max_memory = )} sets the limit."
    ),
    "bayescenv_error_memory"
  )
}

#' The bytes that a run takes at its peak, beyond the markers
#'
#' The coefficients count what Rust and R hold for a locus, a cell and a draw, copies included.
#' @param variables,threads Integers: their numbers.
#' @param method String.
#' @noRd
estimate_memory <- function(scan, variables, method, control, threads) {
  loci <- as.double(length(scan$loci))
  populations <- nrow(scan$counts)
  saves <- !is.null(control$checkpoint)
  if (method == "quadrature") {
    # With few loci, each thread has tables of its own.
    tables <- rs_table_bytes(scan$genes, as.double(populations), loci)
    tables <- tables * (if (loci <= few_loci) threads else 1) + threads * min(2e7, 5e3 * loci)
    points <- if (loci <= few_loci) (3 * populations * loci + 4e4) * 48 * control$resolution else 0
    return(tables + points + 64 * populations^2 + loci * (200 + (48 + 48 * saves) * variables))
  }
  cells <- if (scan$likelihood == "codominant") 0 else loci * populations
  traces <- control$draws * 16 * (populations + 2 + control$locus_traces * loci)
  chain <- 680 * loci + 8 * sum(scan$n_alleles) + 24 * cells + 3 * traces
  kept <- 200 * loci + 16 * cells + traces
  chain * (1 + 2 * saves) + kept * (1 + saves) * control$chains * variables
}

#' The bytes that the machine has free, or that the container allows if that is less
#' @noRd
free_memory <- function() {
  machine <- tryCatch(ps::ps_system_memory()$avail, error = function(error) Inf)
  files <- c("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
  limits <- unlist(lapply(files[file.access(files, 4L) == 0L], readLines, n = 1L))
  min(machine, as.numeric(grep("^[0-9]+$", limits, value = TRUE)))
}
