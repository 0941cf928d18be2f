# The data sets of the wide test, part by part.
#
# Each part is a function of `seeds` ("design" or "unseen") and of the most `runs` of a design. It
# gives a list of recipes. Methods are developed on the design seeds, and the unseen ones are kept
# for the final report. The benchmarks are fixed, so they count among the design seeds.

#' @param set String: a name that is unique in its part.
#' @param make A function of no arguments that gives the set.
#' @param group,kind Strings: the sets that are pooled, and the row of their table.
#' @param files Character: the files that `make` reads.
#' @param scans Character: the names of the `wide_scans` that apply.
recipe <- function(set, make, group = "", kind = set, files = NULL, scans = usual_scans) {
  list(set = set, make = make, group = group, kind = kind, files = files, scans = scans)
}

cline_scans <- c("cline", "any")
usual_scans <- c(cline_scans, "joint", "outlier", "calibrated")

first_seed <- function(seeds, design) design + c(design = 0, unseen = 1000000)[[seeds]]

benchmark_file <- function(name) shared_path("benchmarks", paste0(name, ".rds"))

#' A set from a shared file's `data`, with the truth for any cause as `any_truth`
#'
#' The columns of `truth` are named for the first columns of `env`.
labelled_set <- function(data) {
  set <- count_set(data)
  names(set$env) <- sub("^env[.]", "", names(set$env))
  names(set$truth) <- names(set$env)[seq_along(set$truth)]
  # These inversions adapt to a habitat that was not measured.
  data$truth[data$block %in% 11:13] <- "linked"
  data$truth_by_var <- NULL
  set$any_truth <- count_set(data)$truth[[1L]]
  set
}

benchmark_recipes <- function(seeds, runs) {
  if (seeds == "unseen") {
    return(list())
  }
  dealt <- c("island", "distance", "one-refugium", "two-refugia", "dahu", "wza")
  grouped <- function(name) {
    file <- benchmark_file(name)
    recipe(name, \() labelled_set(readRDS(file)), "populations", files = file)
  }
  apart <- function(name) {
    file <- benchmark_file(name)
    make <- \() labelled_set(dealt_to_individuals(readRDS(file)))
    scans <- c(cline_scans, "outlier")
    recipe(paste(name, "as individuals"), make, "individuals", files = file, scans = scans)
  }
  c(
    lapply(c(dealt, "two-refugia-b", "marmot", "polygenic", "lea-tutorial"), grouped),
    lapply(dealt, apart)
  )
}

#' The shared landscapes, and further seeds of them in the folder BAYESCENV_LANDSCAPES
landscape_recipes <- function(seeds, runs) {
  batch <- function(folder, letters) {
    files <- dir(folder, sprintf("-[%s][.]rds$", paste(letters, collapse = "")), full.names = TRUE)
    if (length(files) == 0L) {
      message(
        "The landscapes of seeds ",
        toString(letters),
        " were left out. Name a folder that has them in BAYESCENV_LANDSCAPES."
      )
    }
    lapply(files, function(file) {
      set <- sub("[.]rds$", "", basename(file))
      kind <- sub("-.$", "", set)
      group <- if (kind == "gain") "gain" else paste(letters, collapse = " and ")
      recipe(set, \() labelled_set(readRDS(file)), group, kind, file)
    })
  }
  further <- Sys.getenv("BAYESCENV_LANDSCAPES")
  if (seeds == "unseen") {
    return(batch(further, c("x", "y")))
  }
  c(batch(shared_path("benchmarks", "landscapes"), c("a", "b")), batch(further, c("e", "f")))
}

scenario_recipes <- function(seeds, runs) {
  designs <- cline_designs(min(runs, 20L), first_seed(seeds, 200000))
  lapply(split(designs, seq_len(nrow(designs))), function(design) {
    kind <- scenario_names(design)
    recipe(
      sprintf("%s %d", kind, design$seed),
      \() simulated_set(simulated(design, threads = 1)),
      if (design$selected > 0) "with selection" else "without selection",
      kind,
      scans = c(usual_scans, "bayescan")
    )
  })
}

difficult_recipes <- function(seeds, runs) {
  settings <- data.frame(family = names(families), kept = TRUE)
  designs <- replicate_settings(settings, min(runs, 5L), first_seed(seeds, 400000))
  one <- function(family, seed) {
    recipe(sprintf("%s %d", family, seed), \() families[[family]](seed), kind = family)
  }
  Map(one, designs$family, designs$seed)
}

#' @param observe String: the name of the function that `neutral_set()` is given.
neutral_recipes <- function(observe) {
  function(seeds, runs) {
    lapply(first_seed(seeds, 0) + seq_len(runs), function(seed) {
      make <- \() neutral_set(seed, get(observe))
      recipe(sprintf("seed %d", seed), make, files = shared_path("benchmarks", "neutral-designs.R"))
    })
  }
}

wolf_markers <- function(file, by_ecotype) {
  data <- readRDS(file)
  groups <- if (by_ecotype) data$env$ecotype else seq_len(nrow(data$geno))
  by_group <- function(values) t(rowsum(values, groups, na.rm = TRUE))
  count_set(list(alt = by_group(data$geno), n = by_group(2 * !is.na(data$geno))))$markers
}

human_markers <- function(file) {
  bayescenv::as_markers(get(utils::data("eHGDP", package = "adegenet", envir = environment())))
}

#' The commonest allele of each locus of `markers` against the rest, which the quadrature takes
commonest <- function(markers) {
  locus <- rep(seq_along(markers$loci), markers$n_alleles)
  best <- order(locus, -colSums(markers$counts))[!duplicated(locus)]
  count_set(list(alt = t(markers$counts[, best]), n = rowsum(t(markers$counts), locus)))$markers
}

#' Real data, and a neutral expansion, with 20 made-up variables of each kind
control_recipes <- function(seeds, runs) {
  both <- function(name, read, file = NULL, scans = c(cline_scans, "calibrated")) {
    lapply(c("shuffled", "structured"), function(group) {
      make <- function() {
        markers <- read(file)
        env <- made_up(markers, group, seed = first_seed(seeds, 300000))
        truth <- lapply(env, \(variable) rep("neutral", length(markers$loci)))
        list(markers = markers, env = env, truth = list2DF(truth))
      }
      recipe(paste0(name, ", ", group), make, group, sub(",.*", "", name), file, scans)
    })
  }
  counted <- function(file) count_set(readRDS(file))$markers
  reference <- function(name) Sys.glob(shared_path("reference", name, "counts*"))
  wolves <- benchmark_file("wolves")
  some_humans <- function(file) commonest(human_markers()[, seq(2, 79, 3)])
  c(
    both("cod", counted, benchmark_file("cod")),
    both("wolves, 94 individuals", \(file) wolf_markers(file, FALSE), wolves, cline_scans),
    both("wolves, 6 ecotypes", \(file) wolf_markers(file, TRUE), wolves, "calibrated"),
    both("sunflower", bayescenv::read_markers, reference("sunflower")),
    both("pine", bayescenv::read_markers, reference("pine")),
    both("humans, all alleles", human_markers, scans = cline_scans),
    both("humans, commonest alleles in 26 populations", some_humans, scans = "calibrated"),
    both("neutral expansion", counted, benchmark_file("expansion"))
  )
}

wide_parts <- list(
  benchmarks = benchmark_recipes,
  landscapes = landscape_recipes,
  scenarios = scenario_recipes,
  difficult = difficult_recipes,
  neutral = neutral_recipes("neutral_counts"),
  filtered = neutral_recipes("neutral_filtered"),
  pools = neutral_recipes("neutral_pools"),
  likelihoods = neutral_recipes("neutral_likelihoods"),
  controls = control_recipes
)

#' The recipes of a `part` (a string), named by set
#' @param sets A regular expression that the names of the sets must match.
wide_recipes <- function(part, seeds = "design", runs = 300L, sets = "") {
  stopifnot(part %in% names(wide_parts), seeds %in% c("design", "unseen"))
  code <- support_digest(paste0(
    c("parts", "sets", "designs", "families", "genotypes", "neutral"),
    ".R"
  ))
  recipes <- lapply(wide_parts[[part]](seeds, runs), c, part = part, seeds = seeds, code = code)
  names(recipes) <- vapply(recipes, `[[`, "", "set")
  recipes[grepl(sets, names(recipes))]
}

#' The set of a `recipe`, with a `digest` of it. It is made once, whatever the package's build.
wide_set <- function(recipe) {
  key <- c(recipe$set, recipe$seeds, recipe$code, tools::md5sum(as.character(recipe$files)))
  stored(file.path("sets", recipe$part), unname(key), {
    set <- quietly(recipe$make())
    c(set, digest = rlang::hash(set))
  })
}

#' A named list of the sets (see sets.R) of a part. The arguments are those of `wide_recipes()`.
wide_sets <- function(...) lapply(wide_recipes(...), wide_set)
