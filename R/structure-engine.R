# The steps of a test that allows for structure: survey a sample of loci, learn the neutral model
# for each design, score every locus, and judge the scores.
#
# A design is a list of `variables` that compete for the loci and of `covariates`, both lists of
# numeric vectors. With no variables, it is the test for outliers.

outlier_design <- list(variables = list(), covariates = list())

survey_stage <- function(data) {
  new_stage(1, function(done, workers) list(new_task("rs_survey", data)), function(x) x[[1L]])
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
  tests <- sum(pmax(1L, lengths(lapply(designs, `[[`, "variables"))))
  new_stage(
    3 * tests,
    function(done, workers) {
      lapply(deal(designs, workers), function(own) new_task("rs_learn", data, done$survey, own))
    },
    function(learned) Map(c, designs, do.call(c, learned))
  )
}

score_stage <- function(data) {
  chunks <- NULL
  new_stage(
    1 + length(data$loci) / data$constants$sample,
    function(done, workers) {
      chunks <<- chunk_places(length(data$loci), workers, rs_stretch())
      lapply(chunks, function(places) new_task("rs_score", data, done$models, places = places))
    },
    function(parts) join_scores(parts, chunks)
  )
}

#' What `rs_score()` gives for all loci, from the list of its `parts` for the list of `chunks`
#' @noRd
join_scores <- function(parts, chunks) {
  if (length(parts) == 1L) {
    return(parts[[1L]])
  }
  each <- function(name) lapply(parts, `[[`, name)
  join <- function(lists) do.call(Map, c(list(c), lists))
  list(
    locus = unlist(Map(`[`, chunks, each("locus"))),
    allele = unlist(each("allele")),
    share = unlist(each("share")),
    evenness = unlist(each("evenness")),
    links = join(each("links")),
    scores = do.call(Map, c(list(function(...) join(list(...))), each("scores")))
  )
}

#' @param owners Integer: the design of each test.
#' @noRd
judge_stage <- function(data, owners) {
  new_stage(
    0.5,
    function(done, workers) {
      tested <- c(done$scores[c("locus", "share", "evenness")], data["constants"])
      designs <- lapply(seq_along(done$models), function(k) {
        list(links = done$scores$links[[k]], scores = done$scores$scores[owners == k])
      })
      both_sides <- length(done$models[[1L]]$variables) > 0L
      lapply(deal(designs, workers), function(own) new_task("rs_judge", tested, own, both_sides))
    },
    function(judged) do.call(c, judged)
  )
}

#' Test the loci of `data` under each of the list `designs`
#' @inheritParams run_engine
#' @return A list with a member for each variable in turn, or one for outliers. It has, for the loci
#'   in rising order, the `ln_odds`, `ln_factor`, `p` and `z` of the test, and the `allele` (a place
#'   in the locus) with its `slope` and `slope_se`. It also has the `mixture`, the `covariance` and
#'   the `smoothing` that were learned, and the `rounds` taken and whether they `converged`.
#' @noRd
run_structure_tests <- function(data, designs, threads, progress) {
  sizes <- pmax(1L, lengths(lapply(designs, `[[`, "variables")))
  owners <- rep(seq_along(designs), sizes)
  engine <- staged_engine(
    survey = survey_stage(data),
    models = learn_stage(data, designs),
    scores = score_stage(data),
    verdicts = judge_stage(data, owners)
  )
  done <- run_engine(engine, threads, progress)
  rows <- match(sort(data$loci), data$loci[unique(done$scores$locus)])
  # Most scans have one allele a locus, and their loci in order.
  is_plain <- identical(rows, seq_along(done$scores$locus))
  pick <- function(values, places) if (is_plain) values else values[places]
  lapply(seq_along(owners), function(k) {
    model <- done$models[[owners[k]]]
    best <- pick(done$verdicts[[k]]$best, rows)
    scores <- done$scores$scores[[k]]
    c(
      lapply(done$verdicts[[k]][c("ln_odds", "ln_factor", "p", "z")], pick, rows),
      list(
        allele = pick(done$scores$allele, best),
        slope = pick(scores$slope, best),
        slope_se = pick(scores$slope_se, best),
        mixture = unlist(done$verdicts[[k]]$mixture),
        covariance = model$covariance,
        smoothing = if (length(model$variables) > 0L) model$response[sequence(sizes)[k]]
      ),
      model[c("rounds", "converged")]
    )
  })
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
