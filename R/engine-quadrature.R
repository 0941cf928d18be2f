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
      error <- sum(unlist(scan$accuracy[c("grid", "beta", "alleles")]))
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
      c("The quadrature cannot run: {problem$obstacle}.", i = "Use {.code method = \"rjmcmc\"}."),
      "bayescenv_error_method"
    )
  }
  control
}

#' The quadrature's run (see R/run-schedule.R); a unit is a variable
#'
#' A unit's `stage` goes from "start" (the mode of beta on a subsample) through "pass" (steps on all
#' loci) to "posteriors" (of those that the last step can move, or of all on a finer grid) and
#' "check", or, when loci are few or dominant, to "integrate".
#' @inheritParams start_chains
#' @noRd
start_quadrature <- function(problems, control, seed, earlier) {
  visits <- visiting_order(problems[[1L]])
  problems <- lapply(problems, function(problem) {
    replace(problem, "loci", list(problem$loci[visits]))
  })
  in_order <- function(unit) {
    if (is.unsorted(visits)) {
      unit$result$posterior[visits, ] <- unit$result$posterior
    }
    unit$result
  }
  list(
    units = lapply(seq_along(problems), function(k) {
      list(stage = "start", fraction = 0, warm_start = earlier[[k]]$warm_start)
    }),
    tasks = function(units, k, workers) {
      unit <- units[[k]]
      first <- units[[1L]]$result
      # Population Fst hardly depends on the variable, so the first scan serves all the others.
      if (k > 1L && is.null(first)) {
        return(list())
      }
      if (k > 1L) {
        unit$first <- list(
          warm_start = first$warm_start,
          posterior = first$posterior,
          env = problems[[1L]]$env
        )
      }
      quadrature_tasks(unit, problems[[k]], control$resolution, workers)
    },
    restore = name_stored_columns,
    absorb = function(unit, values) advance_quadrature(unit, values, problems[[1L]]),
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
  share <- c(start = 0.25, pass = 0.6, posteriors = 0.7, check = 0.9, integrate = 1)[[unit$stage]]
  unit$fraction + share * (1 - unit$fraction)
}

quadrature_tasks <- function(unit, problem, resolution, workers) {
  search <- unit$search$bytes
  loci <- length(problem$loci)
  task <- function(fun, ...) {
    new_task(fun, problem, ..., span = c(unit$fraction, fraction_after(unit)))
  }
  chunks <- function(count) chunk_places(count, workers, rs_block_loci())
  pass <- function(places) {
    first <- as.list(unit$first)
    if (length(first) > 0L && !is.null(places)) {
      first$posterior <- first$posterior[places, , drop = FALSE]
    }
    task("rs_search_pass", search, first, places = places)
  }
  redo <- function(chosen) {
    lapply(chunks(length(chosen)), function(places) {
      task("rs_search_posteriors", search, places = if (is.null(places)) chosen else chosen[places])
    })
  }
  start <- function() {
    follows <- is.null(unit$warm_start)
    from <- if (follows) unit$first$warm_start else unit$warm_start
    first <- if (follows) unit$first
    task("rs_search_start", resolution, as.list(from), as.list(first), local = loci > 1e5)
  }
  switch(
    unit$stage,
    start = list(start()),
    pass = lapply(chunks(loci), pass),
    posteriors = redo(unsettled_loci(unit, loci)),
    check = list(task("rs_search_check", search, places = telling_loci(unit$posterior))),
    integrate = list(task("rs_search_integrate", search))
  )
}

#' Of a `unit`'s number of `loci`, those that have no posterior yet or that its last step can move
#' @noRd
unsettled_loci <- function(unit, loci) {
  if (is.null(unit$posterior) || is.null(unit$search$settled)) {
    return(seq_len(loci))
  }
  which(unit$posterior[, "ln_neutral"] < log(unit$search$settled))
}

#' The rows of a `posterior` matrix on which to measure the error: some of all, and some of those
#' whose model is in doubt, where an error moves probabilities most
#' @noRd
telling_loci <- function(posterior) {
  spread <- function(x) x[seq(1, length(x), length.out = min(length(x), 128L))]
  open <- which(posterior[, "ln_neutral"] < log(0.8))
  in_doubt <- open[pmax(posterior[open, "ln_env"], posterior[open, "ln_locus"]) < log(0.8)]
  sort(unique(c(spread(seq_len(nrow(posterior))), spread(in_doubt))))
}

#' The `unit` after its present stage, given the `values` of its tasks and its `problem`
#' @noRd
advance_quadrature <- function(unit, values, problem) {
  loci <- length(problem$loci)
  value <- values[[1L]]
  joined <- function(parts) if (length(parts) > 1L) do.call(rbind, parts) else parts[[1L]]
  unit$fraction <- fraction_after(unit)
  if (unit$stage == "start") {
    unit$search <- value
    unit$stage <- if (is_averaged(problem)) "integrate" else "pass"
  } else if (unit$stage == "pass") {
    sums <- unlist(lapply(values, `[[`, "sums"))
    unit$search <- rust_value(rs_search_tell(unit$search$bytes, sums))
    if (unit$search$converged) {
      unit$posterior <- joined(lapply(values, `[[`, "posterior"))
      unit$stage <- if (length(unsettled_loci(unit, loci)) > 0L) "posteriors" else "check"
    }
  } else if (unit$stage == "posteriors") {
    if (is.null(unit$posterior)) {
      unit$posterior <- joined(values)
    } else {
      unit$posterior[unsettled_loci(unit, loci), ] <- joined(values)
    }
    unit$stage <- "check"
  } else if (unit$stage == "integrate") {
    unit <- finished_quadrature(value)
  } else if (!is.null(value$finer)) {
    unit[c("search", "stage", "posterior")] <- list(value$finer, "posteriors", NULL)
  } else {
    # Settled loci were left as they were before the last step.
    kept <- unit$posterior[telling_loci(unit$posterior), ln_columns]
    value$accuracy$beta <- value$accuracy$beta +
      max(abs(exp(kept) - exp(value$posterior[, ln_columns])))
    value[c("posterior", "search", "points")] <- list(unit$posterior, unit$search, 1L)
    unit <- finished_quadrature(value)
  }
  unit
}

#' A finished unit, from a list of the `parts` that Rust returned
#' @noRd
finished_quadrature <- function(parts) {
  unit <- list(
    fraction = 1,
    result = list(
      posterior = parts$posterior,
      populations = as.data.frame(parts$estimates),
      accuracy = c(parts$accuracy, parts["points"], parts$search["resolution"]),
      warm_start = parts$search$warm_start
    )
  )
  if (length(parts$frequencies) > 0L) {
    unit$result$frequencies <- matrix(parts$frequencies, nrow(parts$estimates))
  }
  unit
}
