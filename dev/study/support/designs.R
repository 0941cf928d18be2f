# The simulated data sets. Each is a row with a seed of its own. Seeds under 100,000 are left for
# designing methods, so that no reported figure comes from data that shaped a method.

structures <- c(island = "Island", stepping_stone = "Stepping stone", hierarchical = "Hierarchical")

#' Repeat each row of the data frame `settings`, with seeds that count up from `first_seed`
replicate_settings <- function(settings, replicates, first_seed) {
  setting <- rep(seq_len(nrow(settings)), replicates)
  replicate <- rep(seq_len(replicates), each = nrow(settings))
  data.frame(settings[setting, ], seed = first_seed + 1000 * setting + replicate, row.names = NULL)
}

paper_designs <- function(replicates) {
  settings <- expand.grid(
    scenario = names(structures),
    env = "independent",
    selected = c(1, 50),
    stringsAsFactors = FALSE
  )
  replicate_settings(settings, replicates, 100000)
}

cline_designs <- function(replicates, first_seed = 200000) {
  settings <- data.frame(
    scenario = names(structures)[c(1, 2, 2, 3, 3)],
    env = c("independent", "independent", "confounded", "independent", "confounded"),
    selected = rep(c(50, 0), each = 5)
  )
  replicate_settings(settings, replicates, first_seed)
}

#' @param design One row of a table of designs.
#' @param ... Further arguments of `simulate_markers()`.
simulated <- function(design, ...) {
  bayescenv::simulate_markers(
    design$scenario,
    selected = design$selected,
    env = design$env,
    seed = design$seed,
    ...
  )
}

#' Bind the data frames that the function `analyse` makes from each row of `designs`
for_each_design <- function(designs, analyse) {
  rows <- cli::cli_progress_along(designs$seed, "Data sets")
  do.call(
    rbind,
    lapply(rows, function(k) {
      data.frame(designs[k, ], analyse(designs[k, ]), row.names = NULL)
    })
  )
}

#' The name of each row's scenario in the data frame `designs`
scenario_names <- function(designs) tolower(paste0(structures[designs$scenario], ", ", designs$env))
