# The flags of the two commands. `value` is what follows a flag: nothing (""), a path or word, a
# whole number ("N") or any number ("X"). `argument` is the R argument that it sets, where there is
# one.
command_flags <- function(program) {
  flags <- utils::read.table(
    sep = "|",
    header = TRUE,
    strip.white = TRUE,
    quote = "",
    text = "
    flag       | value  | argument     | only      | help
    env        | FILE   |              | bayescenv | a value a population; its sign is ignored
    d          | FILE   |              |           | indices of loci to leave out
    snp        |        |              |           | DATA is a genotype matrix; estimate Fis
    od         | DIR    |              |           | output folder (.)
    o          | PREFIX |              |           | output prefix (DATA without its extension)
    fstat      |        |              |           | neutral model only
    all_trace  |        | locus_traces |           | add each locus's effects to .sel
    threads    | N      | threads      |           | threads (all)
    seed       | N      | seed         |           | seed (random)
    method     | NAME   | method       |           | rjmcmc (default), or the faster quadrature
    n          | N      | draws        |           | draws kept (500 to 5000, by the data)
    thin       | N      | thin         |           | sweeps between draws (1)
    burn       | N      | burn_in      |           | burn-in sweeps (25 to 250, by the data)
    nbp        | N      | pilot_runs   |           | pilot runs (3)
    pilot      | N      | pilot_length |           | sweeps in each (15)
    pr_odds    | X      | prior_odds   | bayescan  | prior odds of neutrality (10)
    pr_jump    | X      | pi           | bayescenv | prior probability of not being neutral (0.1)
    pr_pref    | X      | p            | bayescenv | prior preference for the locus effect (0.5)
    upper_g    | X      | g_max        | bayescenv | upper bound of g (10)
    unif_pr    | X      | g_max        | bayescenv | the older name of -upper_g
    mean_alpha | X      | alpha_mean   | bayescenv | prior mean of alpha (-1)
    lb_fis     | X      | fis_range    |           | lower bound of Fis (0)
    hb_fis     | X      | fis_range    |           | upper bound of Fis (1)
    beta_fis   |        |              |           | give Fis a beta prior
    m_fis      | X      | fis_mean     |           | its mean (0.05)
    sd_fis     | X      | fis_sd       |           | its standard deviation (0.01)
    aflp_pc    | X      | threshold    |           | no band up to this share of the peak (0.1)
    bound      | X      | latent_bound |           | latent frequencies' gap from 0 and 1 (0)
    out_pilot  |        |              |           | write _prop.txt
    out_freq   |        |              |           | write _freq.txt
    report     | FILE   |              |           | write an HTML report too
    help       |        |              |           | show this
  "
  )
  flags[flags$only %in% c("", program), ]
}

command_usage <- function(program) {
  flags <- command_flags(program)
  c(
    paste(
      "Usage:",
      program,
      "DATA",
      if (program == "bayescenv") "-env FILE [flags]" else "[flags]"
    ),
    "",
    paste0("  ", format(paste0("-", flags$flag, " ", flags$value)), "  ", flags$help)
  )
}

abort_command <- function(problem, program, env = parent.frame()) {
  abort(
    c(problem, i = paste0("{.code ", program, " -help} lists the flags.")),
    "bayescenv_error_command",
    env
  )
}

#' The character vector `arguments` as a list by flag, with the data file as `data`
#' @noRd
parse_command <- function(arguments, program) {
  flags <- command_flags(program)
  given <- list()
  while (length(arguments) > 0L) {
    word <- arguments[1L]
    is_flag <- startsWith(word, "-")
    name <- if (is_flag) sub("^--?", "", word) else "data"
    kind <- if (is_flag) flags$value[match(name, flags$flag)] else ""
    if (is.na(kind)) {
      abort_command("Unknown flag {name_some(word)}.", program)
    }
    if (name %in% names(given)) {
      abort_command(
        if (is_flag) "{word} is given twice." else "{name_some(word)} is a second data file.",
        program
      )
    }
    given[[name]] <- if (!is_flag) {
      word
    } else if (kind == "") {
      TRUE
    } else {
      flag_value(word, arguments[2L], kind, program)
    }
    arguments <- arguments[-seq_len(1L + (kind != ""))]
  }
  given
}

#' The value that the string `text` gives a `flag` of some `kind`
#' @noRd
flag_value <- function(flag, text, kind, program) {
  if (is.na(text) || text == "" || text %in% paste0("-", command_flags(program)$flag)) {
    abort_command("{flag} needs a value.", program)
  }
  if (!kind %in% c("N", "X")) {
    return(text)
  }
  if (is.na(as_number(text))) {
    abort_command("{flag} needs a number, not {name_some(text)}.", program)
  }
  as_number(text)
}

#' Those of the `given` flags that set the character vector `arguments`, as a list by argument
#' @noRd
flag_arguments <- function(given, arguments, program) {
  flags <- command_flags(program)
  flags <- flags[flags$argument %in% arguments & flags$flag %in% names(given), ]
  if (anyDuplicated(flags$argument)) {
    abort_command("Give -upper_g or -unif_pr, not both.", program)
  }
  stats::setNames(given[flags$flag], flags$argument)
}

#' An error's `message`, with the flags in place of the R arguments that they set
#' @noRd
in_flag_terms <- function(message, program) {
  flags <- command_flags(program)
  message <- gsub("`fis_range`", "-lb_fis and -hb_fis", message, fixed = TRUE)
  message <- gsub("`?method = \"([a-z]+)\"`?", "-method \\1", message)
  message <- gsub(
    # The settings after these two came from the user's other flags.
    "`?control = scan_control[(]draws = ([0-9]+), burn_in = ([0-9]+)[^)]*[)]`?",
    "-n \\1 -burn \\2",
    message
  )
  for (k in which(flags$argument != "")) {
    message <- gsub(
      paste0("`", flags$argument[k], "`"),
      paste0("-", flags$flag[k]),
      message,
      fixed = TRUE
    )
  }
  message
}
