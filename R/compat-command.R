#' Run a command of inst/bin, and return its exit status
#' @param program `"bayescenv"` or `"bayescan"`.
#' @param arguments Character.
#' @noRd
run_command <- function(program, arguments = command_arguments()) {
  # One line a sentence suits logs, and lets `in_flag_terms()` find its phrases.
  rlang::local_options(cli.condition_width = Inf, cli.num_colors = 1L)
  say <- function(label, condition) {
    text <- in_flag_terms(conditionMessage(condition), program)
    cat(label, sub("\n$", "", text), "\n", sep = "", file = stderr())
  }
  tryCatch(
    withCallingHandlers(
      run_flags(parse_command(arguments, program), program),
      warning = function(warning) {
        say("Warning: ", warning)
        invokeRestart("muffleWarning")
      },
      bayescenv_message = function(message) {
        say("", message)
        invokeRestart("muffleMessage")
      }
    ),
    error = function(error) {
      say(paste0(program, ": "), error)
      1L
    },
    interrupt = function(interrupt) 130L
  )
}

#' The scripts pass their arguments as variables, since R's launcher would take -d, -e and -g
#' @noRd
command_arguments <- function() {
  count <- as.integer(Sys.getenv("BAYESCENV_ARGUMENTS", "0"))
  vapply(seq_len(count), function(k) Sys.getenv(paste0("BAYESCENV_ARGUMENT_", k)), "")
}

#' @param given The result of `parse_command()`.
#' @noRd
run_flags <- function(given, program) {
  has <- function(flag) flag %in% names(given)
  if (has("help") || length(given) == 0L) {
    writeLines(command_usage(program))
    return(as.integer(!has("help")))
  }
  if (!has("data")) {
    abort_command("No data file is named.", program)
  }
  if (program == "bayescenv" && !has("env") && !has("fstat")) {
    abort_command("-env is missing.", program)
  }
  prefix <- command_prefix(given)
  extras <- c(if (has("out_pilot")) "prop", if (has("out_freq")) "freq")
  outputs <- original_paths(prefix, extras, has("fstat"))
  lapply(c(outputs, given[["report"]]), check_writable)
  check_report_path(given, outputs, program)

  fit <- command_fit(given, program)
  if (has("out_freq") && !traits_of(fit$likelihood)$latent) {
    inform("Allele counts have no latent frequencies, so -out_freq writes nothing.")
    extras <- setdiff(extras, "freq")
  }
  paths <- write_original(fit, prefix, program, extras)
  if (has("report")) {
    paths <- c(paths, write_report(fit, given[["report"]], threads = given[["threads"]]))
  }
  lines <- description_lines(fit)
  writeLines(c(
    lines$outline,
    lines$details,
    in_flag_terms(lines$verdict, program),
    paste("Wrote", paths)
  ))
  0L
}

#' Refuse a report that would replace one of the run's inputs or its other `outputs` (character)
#' @noRd
check_report_path <- function(given, outputs, program) {
  whole <- function(paths) {
    file.path(normalizePath(dirname(paths), mustWork = FALSE), basename(paths))
  }
  report <- given[["report"]]
  others <- c(unlist(given[intersect(c("data", "env", "d"), names(given))]), outputs)
  if (!is.null(report) && whole(link_target(report)) %in% whole(vapply(others, link_target, ""))) {
    abort_command("-report would replace {.file {report}}, which this run also uses.", program)
  }
}

command_prefix <- function(given) {
  name <- given[["o"]]
  if (is.null(name)) {
    name <- tools::file_path_sans_ext(basename(given[["data"]]), compression = TRUE)
  }
  if (is.null(given[["od"]])) name else file.path(given[["od"]], name)
}

command_fit <- function(given, program) {
  from_flags <- function(...) flag_arguments(given, c(...), program)
  fis <- command_fis_prior(given, program)
  prior <- do.call(scan_prior, c(from_flags("pi", "p", "g_max", "alpha_mean"), fis))
  control <- do.call(
    scan_control,
    c(from_flags(chain_settings, "latent_bound"), drop_monomorphic = FALSE)
  )
  data <- command_markers(given, from_flags("threshold"))
  control$estimate_fis <- data$format == "genotypes"
  neutral <- !is.null(given[["fstat"]])
  if (neutral) {
    control$locus_traces <- FALSE
  }
  run <- c(
    list(data$markers, control = control, progress = isatty(stderr())),
    from_flags("method", "seed", "threads")
  )
  if (neutral) {
    return(do.call(bayescan, c(run, prior_odds = Inf, fis)))
  }
  if (program == "bayescan") {
    return(do.call(bayescan, c(run, from_flags("prior_odds"), fis)))
  }
  do.call(bayescenv, c(run, list(env = command_env(given[["env"]], data$markers), prior = prior)))
}

#' The arguments of `scan_prior()` that describe Fis
#' @noRd
command_fis_prior <- function(given, program) {
  value <- function(flag, default) c(given[[flag]], default)[1L]
  if (!is.null(given[["beta_fis"]])) {
    if (any(c("lb_fis", "hb_fis") %in% names(given))) {
      inform("-beta_fis overrides -lb_fis and -hb_fis.")
    }
    return(list(fis_mean = value("m_fis", 0.05), fis_sd = value("sd_fis", 0.01)))
  }
  if (any(c("m_fis", "sd_fis") %in% names(given))) {
    abort_command("-m_fis and -sd_fis need -beta_fis.", program)
  }
  list(fis_range = c(value("lb_fis", 0), value("hb_fis", 1)))
}

#' The `markers` without the discarded loci, and the `format` that they were read in
#' @param options A list of further arguments of `read_markers()`.
#' @noRd
command_markers <- function(given, options) {
  input <- new_input(given[["data"]])
  has_blocks <- has_population_blocks(read_head(input))
  is_snp <- !is.null(given[["snp"]])
  if (has_blocks && is_snp) {
    inform("{.file {input$file}} holds counts, not a matrix, so -snp has no effect.")
  }
  format <- if (has_blocks) {
    "bayescan"
  } else if (is_snp) {
    "genotypes"
  } else {
    "intensities"
  }
  markers <- do.call(read_markers, c(list(input$file, format = format), options))
  if (!is.null(given[["d"]])) {
    markers <- discard_loci(markers, new_input(given[["d"]]))
  }
  list(markers = markers, format = format)
}

discard_loci <- function(markers, input) {
  if (is_blank_file(input)) {
    return(markers)
  }
  cells <- read_cells(input, "genepop")
  words <- cells$words[cells$codes]
  places <- match(as_number(words), locus_indices(markers))
  faulty <- which(is.na(places) & words != ",")[1L]
  if (!is.na(faulty)) {
    abort_input(
      input,
      cells$lines[findInterval(faulty, cells$starts)],
      "{name_some(words[faulty])} is not the index of a locus.",
      "List numbers from 1 to {nrow(markers)}."
    )
  }
  markers[!seq_len(nrow(markers)) %in% places, ]
}

#' The absolute values in the environment `file`, in the order of the populations of `markers`
#' @noRd
command_env <- function(file, markers) {
  table <- Filter(Negate(is_text_column), read_env(file))
  if (length(table) != 1L) {
    abort_input(
      list(file = file),
      NULL,
      "It holds {length(table)} variables.",
      "Give -env one a run."
    )
  }
  env <- env_differentiation(table, reference = 0, scale = FALSE)
  # The output numbers the populations, so none may be left out.
  check_env_values(env, "env")
  distances <- as.double(env[[1L]])
  # Standardised values, and distances made from them, have a root mean square near 1.
  size <- sqrt(mean(distances^2))
  if ((size > 3 || size < 0.1) && max(distances) <= largest_usual_distance) {
    warn(
      c(
        "The values in {.file {file}} are typically {signif(size, 2)} from 0, so they are not
         standardised.",
        i = "Subtract the reference and divide by the standard deviation; -env does neither."
      ),
      "bayescenv_warning_scale"
    )
  }
  env
}
