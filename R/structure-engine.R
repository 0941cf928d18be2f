# The steps of a test that allows for structure: an initial fit to some loci, learning the neutral
# model for each design, scoring every locus, judging the scores, and finding linked blocks.
#
# A design names its `scan`, and its `owners` are the variable of each of its tests. That of clines
# has the tests' `variables`, which compete for the loci, and the `covariates`, both lists of
# numeric vectors.

outlier_design <- list(scan = "outlier", owners = 1L)

#' @param variables A list. Each is a numeric vector, or a named list of its shapes.
#' @noRd
cline_design <- function(variables, covariates = list()) {
  shapes <- lapply(unname(variables), function(own) if (is.list(own)) own else list(own))
  owners <- rep(seq_along(shapes), lengths(shapes))
  list(scan = "cline", variables = do.call(c, shapes), owners = owners, covariates = covariates)
}

#' How many tests each of the list `designs` makes
#' @noRd
design_tests <- function(designs) {
  lengths(lapply(designs, `[[`, "owners"))
}

initial_stage <- function(data) {
  tasks <- function(done, workers) list(new_task("rs_initial_fit", data))
  new_stage(1, tasks, function(x) x[[1L]])
}

#' The list `items` in a run for each of a number of `workers`. Those of a run share work.
#' @noRd
deal <- function(items, workers) {
  unname(split(items, ceiling(seq_along(items) * workers / length(items))))
}

#' @param data The result of `structure_data()`.
#' @param designs A list.
#' @noRd
learn_stage <- function(data, designs) {
  new_stage(
    3 * sum(design_tests(designs)),
    function(done, workers) {
      lapply(deal(designs, workers), function(own) new_task("rs_learn", data, done$initial, own))
    },
    function(learned) do.call(c, learned)
  )
}

score_stage <- function(data) {
  chunks <- NULL
  new_stage(
    1 + length(data$loci) / data$settings$constants$sample,
    function(done, workers) {
      chunks <<- chunk_places(length(data$loci), workers, rs_stretch())
      lapply(chunks, function(places) new_task("rs_score", data, done$models, places = places))
    },
    function(parts) join_scores(parts[lengths(parts) > 0L], chunks[lengths(parts) > 0L])
  )
}

#' What `rs_score()` gives for all loci, from the list of its `parts` for the list of `chunks`
#' @noRd
join_scores <- function(parts, chunks) {
  if (is.null(chunks[[1L]])) {
    return(parts[[1L]])
  }
  each <- function(name) lapply(parts, `[[`, name)
  join <- function(lists) do.call(Map, c(list(c), lists))
  list(
    locus = unlist(Map(`[`, chunks, each("locus"))),
    allele = unlist(each("allele")),
    share = unlist(each("share")),
    heterozygosity = unlist(each("heterozygosity")),
    ld_weights = join(each("ld_weights")),
    twins = join(each("twins")),
    scores = do.call(Map, c(list(function(...) join(list(...))), each("scores")))
  )
}

#' The list `items`, with a member for each test of the list `designs`, as a list for each design
#' @noRd
by_design <- function(items, designs) {
  unname(split(items, rep(seq_along(designs), design_tests(designs))))
}

judge_stage <- function(data, designs) {
  new_stage(
    0.5,
    function(done, workers) {
      tested <- c(done$scores[c("locus", "share", "heterozygosity")], data["settings"])
      scored <- function(design, weights, scores) {
        c(design, list(ld_weights = weights, scores = scores))
      }
      designs <- Map(
        scored,
        designs,
        done$scores$ld_weights,
        by_design(done$scores$scores, designs)
      )
      lapply(deal(designs, workers), function(own) new_task("rs_judge", tested, own))
    },
    function(judged) by_design(do.call(c, judged), designs)
  )
}

#' Gives each design's `block` of every locus, in genome order
#' @noRd
block_stage <- function(data) {
  notable <- scores <- NULL
  new_stage(
    0.2,
    function(done, workers) {
      scores <<- done$scores
      notable <<- lapply(done$posteriors, notable_loci, scores, data$settings$constants$notable)
      Map(block_task, list(data), done$models, notable)
    },
    function(seeds) {
      loci <- lapply(notable, `[[`, "locus")
      Map(join_blocks, length(data$loci), list(scores$locus), scores$twins, loci, seeds)
    }
  )
}

#' Test the loci of `data` under each of the list `designs`
#' @inheritParams run_engine
#' @return A list with a member for each variable in turn, or one for outliers. It has, for the loci
#'   in rising order, the `ln_odds`, `ln_factor`, `p` and `z` of the test, the `allele` (a place in
#'   the locus) with its `slope` and `slope_se`, the linked `block`, and any `shape`. It also has
#'   the `mixture`, the `covariance` and the `smoothing` that were learned, and the `rounds` taken
#'   and whether they `converged`.
#' @noRd
run_structure_tests <- function(data, designs, threads, progress) {
  engine <- staged_engine(
    initial = initial_stage(data),
    models = learn_stage(data, designs),
    scores = score_stage(data),
    posteriors = judge_stage(data, designs),
    blocks = block_stage(data)
  )
  done <- run_engine(engine, threads, progress)
  rows <- match(sort(data$loci), data$loci[unique(done$scores$locus)])
  # Most scans have one allele a locus, and their loci in order.
  is_plain <- identical(rows, seq_along(done$scores$locus))
  pick <- function(values, places) if (is_plain) values else values[places]
  describe <- function(design, model, scores, posteriors, block) {
    block <- pick(block, order(data$loci))
    names(posteriors) <- names(design$variables)
    lapply(unname(split(seq_along(scores), design$owners)), function(tests) {
      first <- tests[1L]
      own <- merge_shapes(posteriors[tests])
      best <- pick(own$best, rows)
      c(
        lapply(own[setdiff(names(own), c("mixture", "best"))], pick, rows),
        list(
          allele = pick(done$scores$allele, best),
          slope = pick(scores[[first]]$slope, best),
          slope_se = pick(scores[[first]]$slope_se, best),
          block = block,
          mixture = unlist(own$mixture),
          covariance = model$covariance,
          smoothing = model$smoothings[first]
        ),
        model[c("rounds", "converged")]
      )
    })
  }
  scores <- by_design(done$scores$scores, designs)
  do.call(c, Map(describe, designs, done$models, scores, done$posteriors, done$blocks))
}

#' A row for each of the `scans` of `run_structure_tests()`
#' @noRd
structure_diagnostics <- function(scans) {
  row <- function(scan) {
    # The first release kept less.
    known <- function(value, missing) if (is.null(value)) missing else value
    data.frame(
      tested = sum(!is.na(scan$ln_odds)),
      expected = sum(stats::plogis(scan$ln_odds), na.rm = TRUE),
      rounds = known(scan[["rounds"]], NA_integer_),
      converged = known(scan[["converged"]], NA)
    )
  }
  cbind(variable = names(scans), do.call(rbind, lapply(unname(scans), row)))
}

#' The line of a description that says how learning ended, from such `diagnostics`
#' @noRd
describe_learning <- function(diagnostics) {
  if (!anyNA(diagnostics$converged)) {
    rounds <- count_of(max(diagnostics$rounds), "round")
    c(Learning = paste(if (all(diagnostics$converged)) "settled in" else "NOT SETTLED in", rounds))
  }
}

#' A test's posterior error probabilities from its numeric `ln_odds`; they never reach 0
#' @noRd
pep_of <- function(ln_odds) {
  pmax(stats::plogis(-ln_odds), .Machine$double.xmin)
}
