# The tables of the wide test, from the rows that scans.R gives. A row with an error has no scores.

#' The `rows`, with every column that the tables read, and those first
in_wide_layout <- function(rows) {
  labels <- c("seeds", "part", "group", "kind", "set", "scan", "variable")
  scores <- c("true", "false", "causal", "calls", "auprc", "misnamed", "bystander", "seconds")
  rows[setdiff(c(scores, "error"), names(rows))] <- NA
  rows$error <- as.character(rows$error)
  rows[union(c(labels, scores, "error"), names(rows))]
}

total <- function(values) sum(values, na.rm = TRUE)

fdr_of <- function(rows) total(rows$false) / max(total(rows$true + rows$false), 1)

power_of <- function(rows) total(rows$true) / total(rows$causal)

share_calling <- function(rows) mean(rows$calls > 0, na.rm = TRUE)

#' The largest of the `values`, with its label, as text
worst <- function(values, labels, format = "%g") {
  k <- which.max(values)
  if (length(k) == 0L || values[k] == 0) {
    return("0")
  }
  sprintf(paste(format, "(%s)"), values[k], labels[k])
}

#' A list of the `rows` that agree in the columns `by`, in the order of their first rows
split_by <- function(rows, by) {
  key <- do.call(paste, c(unname(rows[by]), sep = ", "))
  split(rows, factor(key, unique(key)))
}

#' Print a row for each group of `by`, with the list of cells that `summarise` makes of its rows
report_groups <- function(title, rows, by, summarise) {
  if (nrow(rows) > 0L) {
    one <- \(own) data.frame(own[1L, by, drop = FALSE], summarise(own), check.names = FALSE)
    table <- bind_all(lapply(split_by(rows, by), one))
    report(title, Filter(\(column) !identical(unique(column), ""), table))
  }
}

#' Print a row for each group of `by` and a column for each scan
#' @param cell A function of some rows, giving text.
report_scans <- function(title, rows, by, cell) {
  scans <- unique(rows$scan)
  report_groups(title, rows, by, function(own) {
    text <- function(scan) {
      mine <- own[own$scan == scan, ]
      if (nrow(mine) == 0L) {
        ""
      } else if (all(is.na(mine$true))) {
        "error"
      } else {
        cell(mine)
      }
    }
    sapply(scans, text, simplify = FALSE)
  })
}

counts_text <- function(rows) sprintf("%g / %g", total(rows$true), total(rows$false))

rates_text <- function(rows) sprintf("%.3f / %.3f", fdr_of(rows), power_of(rows))

ranked_text <- function(rows) {
  sprintf("%s, %.3f", counts_text(rows), mean(rows$auprc, na.rm = TRUE))
}

calling_text <- function(rows) sprintf("%d of %d", total(rows$calls > 0), nrow(rows))

pooled_with_selection <- function(rows) {
  kinds <- split_by(rows, "kind")
  list(
    sets = length(unique(rows$set)),
    "true / false" = counts_text(rows),
    "FDR / power" = rates_text(rows),
    AUPRC = mean(rows$auprc, na.rm = TRUE),
    "most false" = worst(rows$false, rows$set),
    "highest FDR of a kind" = worst(vapply(kinds, fdr_of, 0), names(kinds), "%.3f"),
    "lowest AUPRC" = sub("^-", "", worst(-rows$auprc, rows$set, "%.3f")),
    errors = sum(!is.na(rows$error))
  )
}

pooled_without_selection <- function(rows) {
  list(
    "runs with a call" = calling_text(rows),
    "%" = 100 * share_calling(rows),
    "with over 5" = total(rows$calls > 5),
    "most calls" = worst(rows$calls, rows$set),
    errors = sum(!is.na(rows$error))
  )
}

#' The shared scores of lfmm2 and RDA on those benchmarks that the `rows` have
benchmark_peers <- function(rows) {
  peers <- utils::read.csv(shared_path("benchmarks", "peers.csv"))
  peers <- peers[peers$method %in% c("lfmm2", "rda") & peers$set %in% rows$set, ]
  data.frame(
    peers[c("set", "variable", "auprc")],
    scan = sub("rda", "RDA", peers$method),
    true = peers$true_calls,
    false = peers$false_calls
  )
}

report_benchmarks <- function(rows) {
  rows <- bind_all(list(rows, benchmark_peers(rows)))
  rows <- rows[order(match(rows$set, rows$set)), ]
  rows$variable[rows$variable != "all" & startsWith(rows$variable, "env")] <- "env"
  title <- "Benchmarks: true / false calls, AUPRC"
  report_scans(title, rows[rows$variable != "all", ], c("set", "variable"), ranked_text)
  report_scans(paste0(title, ", for any cause"), rows[rows$variable == "all", ], "set", ranked_text)
}

#' Print the share of neutral runs with a call, by each trait of their designs
report_traits <- function(rows) {
  traits <- list(
    loci = cut(rows$loci, c(0, 1000, 5000, Inf), c("up to 1,000", "up to 5,000", "more")),
    sites = rows$sites,
    individuals = rows$individuals,
    missing = cut(rows$missing, c(-1, 0, 0.2, 1), c("none", "a tenth", "nearly half")),
    Fst = cut(rows$fst, c(0, 0.0016, 0.016, 0.1, 1), paste0("about ", c(0.05, 0.5, 5, 20), "%")),
    "a site with 15 times the drift" = rows$most_fst > 15 * rows$fst,
    "two groups" = rows$two_groups
  )
  labelled <- \(values, name) cbind(rows, trait = paste0(name, ": ", values))[order(values), ]
  rows <- bind_all(Map(labelled, traits, names(traits)))
  report_scans("Neutral designs, in all forms: runs with a call", rows, "trait", calling_text)
}

#' The landscapes are pooled over the variable x alone, which all of them have
without_y <- function(rows) rows[rows$part != "landscapes" | rows$variable != "y", ]

neutral_parts <- c("neutral", "filtered", "pools", "likelihoods")

#' Print the tables of all the parts that the `rows`, of one set of seeds, have
report_parts <- function(rows) {
  of <- function(parts) rows[rows$part %in% parts, ]
  if (nrow(of("benchmarks")) > 0L) {
    report_benchmarks(of("benchmarks"))
  }
  timed <- replace(rows, "true", 0)[rows$scan != "q_env", ]
  rows <- without_y(rows)
  rows <- rows[order(match(rows$part, rows$part), match(rows$group, rows$group)), ]
  is_null <- rows$part %in% c(neutral_parts, "controls") | rows$group == "without selection"
  report_scans(
    "Landscapes, variable x: true / false calls, AUPRC",
    of("landscapes"),
    c("group", "kind"),
    ranked_text
  )
  report_groups("Joint scans", rows[rows$scan == "joint", ], c("part", "group"), function(own) {
    list(
      "true / false" = counts_text(own),
      "causal, but misnamed" = total(own$misnamed),
      "naming a bystander" = total(own$bystander),
      "of all calls" = total(own$calls),
      "most bystanders" = worst(own$bystander, own$set)
    )
  })
  scenarios <- rows$part == "scenarios"
  report_scans("Five scenarios: FDR / power", rows[scenarios & !is_null, ], "kind", rates_text)
  report_scans(
    "Five scenarios without selection: runs with a call",
    rows[scenarios & is_null, ],
    "kind",
    calling_text
  )
  report_scans("Difficult designs: true / false calls", of("difficult"), "kind", counts_text)
  if (nrow(of(neutral_parts)) > 0L) {
    report_traits(of(neutral_parts))
  }
  report_scans(
    "Made-up variables: runs with a call",
    of("controls"),
    c("group", "kind"),
    calling_text
  )

  by <- c("part", "group", "scan")
  report_groups("Pooled, with selection", rows[!is_null, ], by, pooled_with_selection)
  report_groups("Pooled, without selection", rows[is_null, ], by, pooled_without_selection)
  failed <- rows[!is.na(rows$error), ]
  failed$error <- substr(gsub("[[:space:]|]+", " ", failed$error), 1L, 100L)
  report_groups("Errors", failed, c("part", "scan", "error"), function(own) {
    list(sets = length(unique(own$set)), first = own$set[1L])
  })
  report_scans("CPU seconds", timed, "part", \(own) sprintf("%.1f", sum(own$seconds)))
}

#' The `rows` that the `earlier` ones have too, with the earlier scores as `true_before` and so on
paired_rows <- function(rows, earlier) {
  key <- \(table) do.call(paste, table[c("seeds", "part", "set", "scan", "variable")])
  at <- match(key(rows), key(earlier))
  scores <- c("true", "false", "calls", "auprc", "seconds", "digest")
  rows[paste0(scores, "_before")] <- earlier[at, scores]
  rows <- rows[!is.na(at), ]
  remade <- unique(rows$set[rows$digest != rows$digest_before])
  if (length(remade) > 0L) {
    message(length(remade), " sets, such as ", remade[1L], ", are not the very same as before.")
  }
  if (nrow(rows) > 0L) rows
}

#' Print what differs within the `pairs` of `paired_rows()`
report_changes <- function(pairs) {
  if (is.null(pairs)) {
    return()
  }
  change <- function(own) {
    arrow <- \(format, before, now) sprintf(paste(format, "->", format), before, now)
    is_null <- total(own$causal) == 0
    mean_of <- \(values) mean(values, na.rm = TRUE)
    list(
      true = if (is_null) "" else arrow("%g", total(own$true_before), total(own$true)),
      false = arrow("%g", total(own$false_before), total(own$false)),
      AUPRC = if (is_null) "" else arrow("%.3f", mean_of(own$auprc_before), mean_of(own$auprc)),
      "runs with a call" = if (is_null) {
        arrow("%g", total(own$calls_before > 0), total(own$calls > 0))
      } else {
        ""
      },
      errors = arrow("%g", sum(is.na(own$true_before)), sum(is.na(own$true))),
      "ratio of times" = if (own$scan[1L] == "q_env") NA else time_ratio(own)
    )
  }
  moved <- function(own) {
    scores <- c("true", "false")
    differs <- unlist(own[scores]) != unlist(own[paste0(scores, "_before")])
    any(differs, is.na(own$true) != is.na(own$true_before), na.rm = TRUE) ||
      any(abs(own$auprc - own$auprc_before) >= 0.005, na.rm = TRUE)
  }
  # Replicates, and made-up variables, are shown together.
  pairs$set <- ifelse(pairs$part %in% c("scenarios", "difficult"), pairs$kind, pairs$set)
  pairs$variable[pairs$part == "controls"] <- "all"
  by <- c("part", "group", "set", "scan", "variable")
  changed <- Filter(moved, split_by(pairs, by))
  message(length(changed), " scores of a set changed.")
  report_groups("Changes, set by set", bind_all(changed), by, change)
  report_groups("Changes, pooled", without_y(pairs), c("part", "group", "scan"), change)
}

time_ratio <- function(pairs) sum(pairs$seconds) / sum(pairs$seconds_before)
