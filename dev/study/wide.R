# The wide test: every scan on every kind of data, with the worst set beside each pooled figure.
#
#   Rscript dev/study/wide.R parts=landscapes,neutral scans=cline,outlier runs=100 seeds=design
#
# parts    benchmarks, landscapes, scenarios, difficult, controls; and the random neutral designs as
#          neutral (every locus), filtered (minor allele frequency of 0.05), pools and likelihoods
# scans    cline, any (shape = "any"), joint, outlier, calibrated (with q_env), bayescan
# seeds    design, for developing a method; unseen, for the final report only
# runs     the most seeds of a design: there are 300 neutral ones, 20 a scenario, 5 a difficult one
# sets     a regular expression that the names of the sets must match
# cores    how many scans run at once, each on one thread
# out      a file for the rows (.rds): one for each set, scan and variable
# against  such a file from another build, to compare with
# tag      any word. Scans are stored by build and tag, so a new tag runs them again.
#
# The default is everything, with the first bayescenv on the library path. Sets and scans are stored
# in BAYESCENV_STUDY_DIR. Further seeds of the landscapes are taken from BAYESCENV_LANDSCAPES.
# To have the sets in a script, source support/*.R and call `wide_sets()`.
library(bayescenv)
for (file in c("dev/report.R", Sys.glob("dev/study/support/*.R"))) {
  source(file)
}

#' The settings that the character `arguments`, each NAME=VALUE, ask for
wide_settings <- function(arguments) {
  lists <- list(parts = names(wide_parts), scans = names(wide_scans), seeds = c("design", "unseen"))
  settings <- c(lists, runs = 300L, cores = 1L, sets = "", out = "", against = "", tag = "")
  for (argument in arguments) {
    name <- sub("=.*", "", argument)
    value <- sub("^[^=]*=", "", argument)
    if (!name %in% names(settings) || name == argument) {
      stop("'", argument, "' is not NAME=VALUE with a name of: ", toString(names(settings)))
    }
    if (name %in% names(lists)) {
      value <- unique(strsplit(value, ",")[[1L]])
      if (length(value) == 0L || !all(value %in% lists[[name]])) {
        stop("'", name, "' takes some of: ", toString(lists[[name]]))
      }
    } else if (is.integer(settings[[name]])) {
      if (!grepl("^[1-9][0-9]*$", value)) {
        stop("'", name, "' takes a whole number above 0.")
      }
      value <- as.integer(value)
    }
    settings[[name]] <- value
  }
  settings
}

#' The rows of one `part` and set of `seeds`
scan_part <- function(part, seeds, settings, software) {
  recipes <- wide_recipes(part, seeds, settings$runs, settings$sets)
  recipes <- Filter(\(recipe) any(settings$scans %in% recipe$scans), recipes)
  message(part, ", ", seeds, " seeds: ", length(recipes), " sets")
  rows <- parallel::mclapply(
    recipes,
    \(recipe) list(scan_recipe(recipe, settings$scans, software)),
    mc.cores = settings$cores
  )
  failed <- Filter(Negate(is.list), rows)
  if (length(failed) > 0L) {
    stop("A worker failed in the part '", part, "'. ", failed[[1L]])
  }
  bind_all(lapply(rows, `[[`, 1L))
}

settings <- wide_settings(commandArgs(TRUE))
earlier <- if (nzchar(settings$against)) readRDS(settings$against)
if ("any" %in% settings$scans && !"shape" %in% names(formals(cline_scan))) {
  message("This cline_scan() has no shape, so the scan 'any' was left out.")
  settings$scans <- setdiff(settings$scans, "any")
}
if (!dir.exists(shared_path("benchmarks"))) {
  message("There is no folder ", shared_path("benchmarks"), ", so its parts were left out.")
  settings$parts <- intersect(settings$parts, c("scenarios", "difficult"))
}

software <- c(our_build(), support_digest(c("scans.R", "scores.R")), R.version.string, settings$tag)
steps <- expand.grid(part = settings$parts, seeds = settings$seeds, stringsAsFactors = FALSE)
rows <- bind_all(Map(scan_part, steps$part, steps$seeds, list(settings), list(software)))
if (nrow(rows) == 0L) {
  stop("No set has any of those scans.")
}
rows <- in_wide_layout(rows)
if (nzchar(settings$out)) {
  saveRDS(rows, settings$out)
}
for (seeds in unique(rows$seeds)) {
  writeLines(c("", paste("# The", seeds, "seeds")))
  own <- rows[rows$seeds == seeds, ]
  report_parts(own)
  pairs <- if (!is.null(earlier)) paired_rows(own, earlier)
  report_changes(pairs)
  report_targets(own, pairs)
}
