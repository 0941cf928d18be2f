# With more loci than this, beta is held at its mode; with fewer it is integrated over.
few_loci <- 2500L

#' The quadrature (see `engine_of()`)
#' @noRd
quadrature_engine <- function() {
  list(
    label = "quadrature",
    settings = "resolution",
    prepare = refuse_obstacle,
    memory = quadrature_memory,
    start = start_quadrature,
    diagnose = function(scan) {
      error <- scan$accuracy$grid + scan$accuracy$beta
      data.frame(rhat = NA_real_, ess = NA_real_, error, trusted = error <= largest_error)
    },
    accuracy = function(table) paste("numerical error of probabilities", describe_error(table)),
    faults = error_fault,
    cure = function(table, control) "method = \"rjmcmc\"",
    describe = function(control, seed) list()
  )
}

refuse_obstacle <- function(control, problem) {
  if (!is.null(problem$obstacle)) {
    abort(
      c(
        "The quadrature takes biallelic codominant markers, but {problem$obstacle}.",
        i = "Use {.code method = \"rjmcmc\"}.",
        i = if (any(problem$n_alleles > 2L)) {
          "Or keep the biallelic loci, with {.code filter_markers(markers, biallelic = TRUE)}."
        }
      ),
      "bayescenv_error_method"
    )
  }
  control
}

#' The coefficients count what Rust and R hold for a locus and a point of beta, copies included
#' @noRd
quadrature_memory <- function(problem, variables, control, threads) {
  loci <- as.double(length(problem$loci))
  populations <- as.double(length(problem$populations))
  # With few loci, each thread has tables of its own.
  tables <- rs_table_bytes(problem$genes, populations, loci, problem$likelihood)
  tables <- tables * if (loci <= few_loci) threads else 1
  bands <- if (has_hidden_counts(problem)) 4 * problem$genes + 48 * populations else 0
  scratch <- threads * min(loci, rs_block_loci()) * (5e3 + bands) + 64 * populations^2
  points <- if (loci <= few_loci) (3 * populations * loci + 4e4) * 48 * control$resolution else 0
  copies <- if (is.null(control$checkpoint)) 1 else 2
  list(bytes = tables + scratch + points + loci * (200 + 48 * copies * variables))
}

#' The quadrature's run (see R/run-schedule.R); a unit is a variable
#'
#' A unit's `stage` goes from "start" (the mode of beta on a subsample) through "pass" (steps on all
#' loci) to "posteriors" and "check", or, when loci are few, to "integrate".
#' @inheritParams start_chains
#' @noRd
start_quadrature <- function(problems, control, seed, earlier) {
  loci <- length(problems[[1L]]$loci)
  visits <- visiting_order(problems[[1L]])
  problems <- lapply(problems, function(problem) {
    replace(problem, "loci", list(problem$loci[visits]))
  })
  in_order <- function(unit) {
    unit$result$posterior[visits, ] <- unit$result$posterior
    unit$result
  }
  list(
    units = lapply(seq_along(problems), function(k) {
      list(stage = "start", fraction = 0, warm_start = earlier[[k]]$warm_start)
    }),
    tasks = function(units, k, workers) {
      unit <- units[[k]]
      # Population Fst hardly depends on the variable, so the first scan's serves all the others.
      if (k > 1L && unit$stage == "start" && is.null(unit$warm_start)) {
        unit$warm_start <- units[[1L]]$result$warm_start
        if (is.null(unit$warm_start)) return(list())
      }
      quadrature_tasks(unit, problems[[k]], control$resolution, workers)
    },
    restore = name_stored_columns,
    absorb = function(unit, values) advance_quadrature(unit, values, loci),
    results = function(units) lapply(units, in_order)
  )
}

#' The order in which the loci of a `problem` are taken
#'
#' Reads have far more rows of tables than counts have. Loci of one frequency use few of them, which
#' then stay in the processor's cache.
#' @noRd
visiting_order <- function(problem) {
  if (is.null(problem$pools)) {
    return(seq_along(problem$loci))
  }
  totals <- marker_totals(problem)
  order((totals$commonest / totals$genes)[problem$loci])
}

#' Where a unit's progress will be after its present stage, roughly
#' @noRd
fraction_after <- function(unit) {
  share <- c(start = 0.2, pass = 0.5, posteriors = 0.9, check = 0.9, integrate = 1)[[unit$stage]]
  unit$fraction + share * (1 - unit$fraction)
}

quadrature_tasks <- function(unit, problem, resolution, workers) {
  search <- unit$search$bytes
  loci <- length(problem$loci)
  task <- function(fun, ...) {
    new_task(fun, problem, ..., span = c(unit$fraction, fraction_after(unit)))
  }
  in_chunks <- function(fun) {
    chunks <- chunk_places(loci, workers, rs_block_loci())
    lapply(chunks, function(places) task(fun, search, places = places))
  }
  switch(
    unit$stage,
    start = list(task("rs_search_start", resolution, as.list(unit$warm_start), local = loci > 1e5)),
    pass = in_chunks("rs_search_pass"),
    posteriors = in_chunks("rs_search_posteriors"),
    check = list(task("rs_search_check", search, places = telling_loci(unit$posterior))),
    integrate = list(task("rs_search_integrate", search))
  )
}

#' The rows of a `posterior` matrix on which to measure the error: some of all, and some of those
#' whose model is in doubt, where an error moves probabilities most
#' @noRd
telling_loci <- function(posterior) {
  spread <- function(x) x[seq(1, length(x), length.out = min(length(x), 128L))]
  in_doubt <- which(do.call(pmax, unname(ln_probabilities(posterior))) < log(0.8))
  sort(unique(c(spread(seq_len(nrow(posterior))), spread(in_doubt))))
}

advance_quadrature <- function(unit, values, loci) {
  value <- values[[1L]]
  unit$fraction <- fraction_after(unit)
  if (unit$stage %in% c("start", "pass")) {
    if (unit$stage == "pass") {
      value <- rust_value(rs_search_tell(unit$search$bytes, unlist(values)))
    }
    unit$search <- value
    unit$stage <- if (loci <= few_loci) {
      "integrate"
    } else if (value$converged) {
      "posteriors"
    } else {
      "pass"
    }
  } else if (unit$stage == "posteriors") {
    unit$posterior <- if (length(values) > 1L) do.call(rbind, values) else value
    unit$stage <- "check"
  } else if (unit$stage == "integrate") {
    unit <- finished_quadrature(value)
  } else if (!is.null(value$finer)) {
    unit$search <- value$finer
    unit$stage <- "posteriors"
  } else {
    unit <- finished_quadrature(c(value, unit[c("posterior", "search")], points = 1L))
  }
  unit
}

#' A finished unit, from a list of the `parts` that Rust returned
#' @noRd
finished_quadrature <- function(parts) {
  list(
    fraction = 1,
    result = list(
      posterior = parts$posterior,
      populations = as.data.frame(parts$estimates),
      accuracy = c(parts$accuracy, parts["points"], parts$search["resolution"]),
      warm_start = parts$search$warm_start
    )
  )
}
