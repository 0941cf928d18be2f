# Several files: more loci of the same samples, or more samples, as their contents show.

#' Markers from a list of `inputs`, with their format's `reader` (see `marker_formats()`)
#' @noRd
read_files <- function(inputs, reader, options) {
  if (length(inputs) == 1L) {
    return(reader$read(inputs, options))
  }
  # What is said while the files are looked at would be said again when they are read.
  said <- NULL
  is_looking <- TRUE
  say_once <- function(message) {
    if (isTRUE(message$text %in% said)) {
      invokeRestart("muffleMessage")
    }
    said <<- c(said, if (is_looking) message$text)
  }
  withCallingHandlers(bayescenv_message = say_once, {
    files <- look_at_files(inputs, reader, options)
    is_looking <- FALSE
    if (is.null(files[[1L]]$markers)) {
      read_sample_files(files, reader, options)
    } else {
      read_count_files(files, reader, options)
    }
  })
}

#' For each of the `inputs`, a list: the `input`, the `options` that it could be read with, whether
#' those `are_given` ones, and either its `samples` or, if it only has counts, its `markers`
#' @noRd
look_at_files <- function(inputs, reader, options) {
  look <- function(input, options, are_given) {
    found <- callCC(function(leave) {
      looking <- c(options, on_samples = function(samples) leave(list(samples = samples)))
      list(markers = reader$read(list(input), looking))
    })
    c(found, list(input = input, options = options, are_given = are_given))
  }
  # These may describe all the files together, and so fit none alone.
  sizes <- names(Filter(length, options[c("pool_size", "sample_size")]))
  open <- replace(options, c("pop", sizes), c(list(NULL), rep(100, length(sizes))))
  tryCatch(lapply(inputs, look, options, TRUE), bayescenv_error = function(error) {
    tryCatch(silently(lapply(inputs, look, open, FALSE)), bayescenv_error = function(e) stop(error))
  })
}

silently <- function(code) {
  suppressWarnings(suppressMessages(code))
}

#' Markers from `files` (see `look_at_files()`) of counts by population
#' @noRd
read_count_files <- function(files, reader, options) {
  inputs <- lapply(files, `[[`, "input")
  parts <- lapply(files, `[[`, "markers")
  names <- lapply(parts, `[[`, "populations")
  is_named <- all(vapply(parts, `[[`, NA, "named_populations"))
  is_unnamed <- (!is_named || all(lengths(names) == 1L)) && anyDuplicated(names) > 0L
  if (is_unnamed && !any(vapply(parts, has_numbered_loci, NA)) && share_sites(site_keys(parts))) {
    names <- Map(file_sample_names, file_labels(inputs), lengths(names), USE.NAMES = FALSE)
  }
  sets <- sample_sets(names, inputs)
  if (max(sets) == 1L) {
    return(if (files[[1L]]$are_given) bind_loci(parts, inputs) else reader$read(inputs, options))
  }
  names <- names[!duplicated(sets)]
  rows <- unname(split(seq_along(unlist(names)), rep(seq_along(names), lengths(names))))
  all <- new_markers(matrix(0L, length(unlist(names))), 1L, NULL, unlist(names))
  if (files[[1L]]$are_given) {
    parts <- Map(bind_loci, unname(split(parts, sets)), split(inputs, sets))
  } else {
    renamed <- name_populations(all, options$pop)
    sizes <- sizes_for_all(options, all$populations, renamed$populations)
    read <- function(inputs, rows) {
      own <- c(list(pop = NULL), lapply(sizes, `[`, rows))
      reader$read(inputs, replace(options, names(own), own))
    }
    parts <- Map(read, unname(split(inputs, sets)), rows)
    all <- renamed
  }
  join_files(parts, inputs[!duplicated(sets)], rows, all$populations, FALSE)
}

#' A list of the sizes among the `options`, each with one for every population, by either name
#' @noRd
sizes_for_all <- function(options, old, new) {
  units <- c(pool_size = "genes", sample_size = "individuals")
  given <- Filter(length, options[names(units)])
  resolve <- function(sizes, arg) {
    sizes <- given_sizes(sizes, c(old, new), units[[arg]], arg)
    match_sizes(sizes, if (count_matches(new, names(sizes)) > 0L) new else old, TRUE, arg)
  }
  Map(resolve, given, names(given))
}

#' Markers from `files` (see `look_at_files()`) of individuals or pools
#' @noRd
read_sample_files <- function(files, reader, options) {
  inputs <- lapply(files, `[[`, "input")
  samples <- lapply(files, `[[`, "samples")
  labels <- file_labels(inputs)
  are_made_up <- all(vapply(samples, has_made_up_names, NA))
  names <- lapply(samples, distinct_sample_names, are_made_up)
  is_renamed <- are_made_up &&
    may_be_other_samples(files[[1L]], names, options) &&
    share_sites(first_sites(files, reader))
  if (is_renamed) {
    names <- Map(file_sample_names, labels, lengths(names), USE.NAMES = FALSE)
  }
  sets <- sample_sets(names, inputs)
  if (max(sets) == 1L) {
    return(reader$read(inputs, options))
  }
  first <- !duplicated(sets)
  if (is_renamed) {
    samples <- Map(function(own, names) replace(own, "names", list(names)), samples, names)
  }
  all <- all_samples(samples[first], labels[first])
  if (!is.null(options$pool_size)) {
    options <- pool_options(options, all$count)
    all$populations <- NULL
  }
  groups <- assign_populations(pop_of_files(options, files), all, inputs[[1L]], options)
  genes <- if (!is.null(options$pool_size)) group_sizes(options, groups)
  places <- split(seq_len(all$count), rep(sets[first], lengths(names[first])))
  rows <- lapply(unname(places), function(own) sort(setdiff(groups$of_sample[own], 0L)))
  used <- which(lengths(rows) > 0L)
  read <- function(set) {
    own <- files[first][[set]]
    options <- c(own$options, is_part = TRUE)
    options$memo <- new.env(parent = emptyenv())
    own$groups <- some_groups(groups, places[[set]], rows[[set]])
    remember(options, "first", own)
    remember(options, "pools", list(genes = genes[rows[[set]]]))
    reader$read(inputs[sets == set], options)
  }
  markers <- join_files(
    lapply(used, read),
    inputs[first][used],
    rows[used],
    if (is.null(groups$names)) as.character(seq_len(max(groups$of_sample))) else groups$names,
    reader$name %in% c("VCF", "BCF")
  )
  markers$named_populations <- !is.null(groups$names)
  if (is.null(genes)) {
    return(markers)
  }
  pairs <- two_alleles(markers, inputs[[1L]], all_are_listed = reader$name == "a sync file")
  new_pools(pairs, genes, options$error_rate)
}

#' The user's `pop`, unless it names a column of the `files` themselves
#' @noRd
pop_of_files <- function(options, files) {
  is_column <- rlang::is_string(options$pop) &&
    !file.exists(options$pop) &&
    !is.null(files[[1L]]$samples$populations)
  if (!is_column) options$pop
}

#' Whether a file's `samples` have no names but such as a program gives in every file
#' @noRd
has_made_up_names <- function(samples) {
  numbers <- as_number(sub("^[^0-9]*", "", samples$names))
  length(unique(samples$names)) <= 1L || isTRUE(numbers[1L] %in% 0:1 && all(diff(numbers) == 1))
}

#' What tells the `samples` of a file from those of others: their names, or else their numbers
#' @param are_made_up Logical: may they be numbered afresh in each population?
#' @noRd
distinct_sample_names <- function(samples, are_made_up) {
  names <- if (is.null(samples$names)) seq_len(samples$count) else samples$names
  own <- name_text(samples$populations)
  make.unique(if (are_made_up && !are_numbers(unique(own))) paste(own, names) else paste(names))
}

#' Whether files may hold other samples under the same made-up `names` (a list). They do not if the
#' `first` file has several populations, or `pop` describes it alone.
#' @noRd
may_be_other_samples <- function(first, names, options) {
  fits_one <- function() {
    !is.null(options$pop) && is.null(samples_misfit(options, first$samples, first$input)())
  }
  anyDuplicated(unlist(names)) > 0L &&
    length(unique(first$samples$populations)) <= 1L &&
    !tryCatch(fits_one(), bayescenv_error = function(error) FALSE)
}

#' A list with the keys of some sites of each of the `files`, or none if they are only numbered
#' @noRd
first_sites <- function(files, reader) {
  if (!is.null(reader$first_sites)) {
    return(lapply(files, function(file) reader$first_sites(file$input)))
  }
  read <- function(file) {
    options <- replace(file$options, "memo", list(new.env(parent = emptyenv())))
    groups <- list(of_sample = rep(1L, file$samples$count))
    remember(options, "first", c(file, list(groups = groups)))
    silently(reader$read(list(file$input), options))
  }
  parts <- lapply(files, read)
  if (!any(vapply(parts, has_numbered_loci, NA))) site_keys(parts)
}

has_numbered_loci <- function(markers) {
  is.null(markers$pos) && identical(markers$loci, as.character(seq_along(markers$loci)))
}

#' Whether some of a list of `keys` of sites overlap by more than neighbouring regions would
#' @noRd
share_sites <- function(keys) {
  all <- unlist(lapply(keys, unique))
  shared <- all[duplicated(all)]
  isTRUE(stats::median(vapply(keys, function(own) mean(own %in% shared), 0)) > 0.25)
}

#' Number the sets of files that have the same samples or populations, from a list of their `names`
#' @noRd
sample_sets <- function(names, inputs) {
  sorted <- lapply(names, sort, method = "radix")
  sets <- match(sorted, unique(sorted))
  first <- which(!duplicated(sets))
  all <- unlist(names[first])
  owner <- rep(first, lengths(names[first]))
  repeated <- anyDuplicated(all)
  if (repeated > 0L) {
    both <- owner[c(repeated, match(all[repeated], all))]
    abort_input(
      inputs[[both[1L]]],
      NULL,
      "Its samples are not those of {.file {inputs[[both[2L]]]$file}}, though some are; only one has
       {name_some(setdiff(unlist(names[both]), Reduce(intersect, names[both])), 4L)}.",
      "Files that are read together have either the same samples or none in common."
    )
  }
  sets
}

#' A name for each of the `inputs`: its file's, or else its folder's, without their shared ending
#' @noRd
file_labels <- function(inputs) {
  paths <- normalizePath(vapply(inputs, `[[`, "", "file"), "/")
  labels <- basename(paths)
  repeat {
    shorter <- sub("(.)[.][^.]*$", "\\1", sub("[.](gz|bgz|zip)$", "", labels))
    endings <- substring(sub("[.](gz|bgz|zip)$", "", labels), nchar(shorter) + 1L)
    if (any(tolower(endings) != tolower(endings[1L])) || identical(shorter, labels)) {
      break
    }
    labels <- shorter
  }
  Find(Negate(anyDuplicated), list(labels, basename(dirname(paths)), paths))
}

file_sample_names <- function(label, count) {
  if (count == 1L) label else paste0(label, "_", seq_len(count))
}

#' A list of several files' `samples` as one. A file that names no populations is one, by its label.
#' @noRd
all_samples <- function(samples, labels) {
  populations <- function(own, label) {
    names <- name_text(own$populations)
    if (length(names) > 0L && !are_numbers(unique(names))) {
      return(names)
    }
    if (length(unique(names)) > 1L) paste0(label, "_", names) else rep(label, own$count)
  }
  count <- sum(vapply(samples, `[[`, 0, "count"))
  names <- unlist(lapply(samples, `[[`, "names"))
  list(
    count = count,
    names = if (length(names) == count) names,
    populations = unlist(Map(populations, samples, labels))
  )
}

#' The `groups` of the samples at some integer `places`, which are in the populations `rows`
#' @noRd
some_groups <- function(groups, places, rows) {
  list(
    of_sample = match(groups$of_sample[places], rows, 0L),
    names = groups$names[rows],
    samples = groups$samples[places],
    sites = groups$sites[which(groups$of_sample > 0L) %in% places]
  )
}

#' Check that markers of different samples (`parts`) belong together, join them, and say so
#' @param inputs A list: the first file of each part.
#' @param rows,populations,has_reference As for `join_samples()` and `site_keys()`.
#' @noRd
join_files <- function(parts, inputs, rows, populations, has_reference) {
  keys <- site_keys(parts, has_reference)
  refuse_any <- function(is_odd, problem, cure) {
    if (any(is_odd)) abort_input(inputs[[which(is_odd)[1L]]], NULL, problem, cure)
  }
  types <- vapply(parts, `[[`, "", "type")
  refuse_any(
    types != types[1L],
    "It has another kind of marker than {.file {inputs[[1L]]$file}}.",
    "Read them apart."
  )
  are_numbered <- vapply(parts, has_numbered_loci, NA)
  refuse_any(
    !are_linked(keys) | any(are_numbered) & lengths(keys) != length(keys[[1L]]),
    "It has other samples or populations than {.file {inputs[[1L]]$file}}, and other loci too.",
    "Files of different samples must name or place their loci alike. If each population has a file a
     chromosome, and they do not name their samples, join each population's files first."
  )
  spread <- unlist(rows)[duplicated(unlist(rows))]
  refuse_any(
    types == "likelihoods" & vapply(rows, function(own) any(own %in% spread), NA),
    "Other files also have likelihoods of population {name_some(populations[spread[1L]])}.",
    "Put each population in one file, as {.code bcftools merge} does."
  )
  if (any(are_numbered)) {
    inform("The files do not name their loci, so those were matched by their order.")
  }
  if (types[1L] != "dominant" && any(lengths(lapply(parts, `[[`, "alleles")) == 0L)) {
    warn_misread(
      "The files do not name their alleles, so each was taken to count the same one.",
      "If each counts its own minor allele, give files that name the alleles."
    )
  }
  markers <- join_samples(parts, keys, rows, populations)
  lacking <- sum(tabulate(match(unlist(keys), unlist(keys))) %in% seq_len(length(keys) - 1L))
  inform(paste0(
    "The files hold different samples, and were joined by site.",
    if (lacking > 0L) " Where a file lacks a site, as at {big_number(lacking)}, it is missing."
  ))
  markers
}

#' Whether each of a list of `keys` of sites shares any with the first, if only by way of others
#' @noRd
are_linked <- function(keys) {
  linked <- seq_along(keys) == 1L
  repeat {
    known <- unique(unlist(keys[linked]))
    more <- which(!linked)[vapply(keys[!linked], function(own) any(own %in% known), NA)]
    if (length(more) == 0L) {
      return(linked)
    }
    linked[more] <- TRUE
  }
}
