# The one matcher of names: of samples in maps, of populations in environments, and in renamings.

#' Match names exactly, then in ever looser spellings where those are unambiguous
#' @param x,table Character vectors.
#' @param loosely Logical: ignore accents, leading zeros and the marks between words too? Case,
#'   surrounding spaces and the two ways in which Unicode writes an accent never count.
#' @return As `match()`.
#' @noRd
match_names <- function(x, table, loosely = FALSE) {
  found <- match(x, table, incomparables = NA)
  for (fold in c(fold_case, if (loosely) fold_spelling)) {
    open <- which(is.na(found) & !is.na(x))
    if (length(open) == 0L) {
      break
    }
    # A name that is already taken, or that two spellings on either side fold to, is no match.
    clashes <- unlist(lapply(list(x, table), function(names) {
      folded <- fold(unique(canonical_names(names)))
      folded[duplicated(folded)]
    }))
    found[open] <- match(canonical_names(x[open]), canonical_names(table))
    open <- open[is.na(found[open])]
    found[open] <- match(fold(x[open]), fold(table), incomparables = c(NA, clashes))
  }
  found
}

#' `match_names()` at its loosest, with a message about the names that needed that
#' @param arg String: the argument that gave `table`.
#' @noRd
pair_names <- function(x, table, arg) {
  found <- match_names(x, table, loosely = TRUE)
  loose <- which(fold_case(x) != fold_case(table[found]))
  if (length(loose) > 0L) {
    inform(
      "Matched {length(loose)} name{?s} that {.arg {arg}} spells with other leading zeros, accents
       or punctuation, such as {name_some(x[loose[1L]])} and {name_some(table[found[loose[1L]]])}.",
      "bayescenv_message_names"
    )
  }
  found
}

#' How many of the names `x` are in `table`, in any spelling
#' @noRd
count_matches <- function(x, table) {
  sum(!is.na(match_names(x, table, loosely = TRUE)))
}

#' Apply the function `change` to those of the character vector `names` that are not plain ASCII
#' @noRd
change_unicode <- function(names, change) {
  wide <- which(grepl("[^ -~]", names, useBytes = TRUE))
  wide <- wide[validUTF8(enc2utf8(names[wide]))]
  if (length(wide) > 0L) replace(names, wide, change(enc2utf8(names[wide]))) else names
}

#' macOS writes an accent as a character of its own, and other systems as part of its letter
#' @noRd
canonical_names <- function(names) {
  change_unicode(as.character(names), utf8::utf8_normalize)
}

fold_case <- function(names) {
  names <- change_unicode(as.character(names), function(x) utf8::utf8_normalize(x, map_case = TRUE))
  chartr("A-Z", "a-z", trimws(names, whitespace = "[\\h\\v]"))
}

#' Names without what spreadsheets, other programs and retyping change in them
#' @noRd
fold_spelling <- function(names) {
  names <- change_unicode(fold_case(names), drop_accents)
  # R puts an X before a column's name that starts with a digit.
  names <- sub("^x(?=[0-9])", "", names, perl = TRUE)
  names <- gsub("(?<![0-9.])0+(?=[0-9])", "", names, perl = TRUE)
  gsub("(?<=.)[ ._-]+(?=.)", "_", names, perl = TRUE)
}

drop_accents <- function(names) {
  marks <- intToUtf8(0x300:0x328, multiple = TRUE)
  accented <- utf8::utf8_normalize(as.vector(outer(letters, marks, paste0)))
  is_letter <- nchar(accented) == 1L
  plain <- rep(letters, length(marks))[is_letter]
  chartr(paste(accented[is_letter], collapse = ""), paste(plain, collapse = ""), names)
}

#' Labels as trimmed text, with `NA` for blanks, and one spelling of each accented name
#' @noRd
name_text <- function(x) {
  text <- label_text(x)
  canonical <- canonical_names(text)
  text[match(canonical, canonical)]
}

#' Warn of `labels` (character) that may be one thing spelled in two ways
#' @param what String: what they label.
#' @noRd
warn_if_alike <- function(labels, what = "populations") {
  alike <- function(folded) labels[folded %in% folded[duplicated(folded)]]
  names <- alike(sub("[.,;]+$", "", fold_spelling(labels)))
  if (length(names) > 0L) {
    by_case <- identical(names, alike(fold_case(labels)))
    warn(
      c(
        paste(
          "These {what} differ only in",
          if (by_case) "case," else "case, accents, leading zeros or punctuation,",
          "and were kept apart: {name_some(names)}."
        ),
        i = "If they are the same, spell them alike."
      ),
      "bayescenv_warning_pop"
    )
  }
}

#' The vector `labels` as names, or `NULL` unless it gives each thing one of its own
#' @noRd
distinct_names <- function(labels) {
  labels <- name_text(labels)
  if (length(labels) > 0L && !anyNA(labels) && !anyDuplicated(labels)) labels
}

#' Whether the character vector `names` only numbers things, from 1 and in any order
#' @noRd
are_numbers <- function(names) {
  setequal(names, seq_along(names))
}

#' The index in `keys` of each of the `names`, or `NULL` if they can only be matched by position
#'
#' If both sides have names, position is never used.
#' @param names,keys Character; `keys` may be `NULL`.
#' @param named Logical: are `names` real names? Mere numbers count as names if any key is one.
#' @param arg,owner Strings: the argument that gave `keys`, and the one that gave `names`.
#' @param cure String: a cli template.
#' @param class String: the error's class.
#' @noRd
match_all_names <- function(names, keys, named, arg, owner, cure, class) {
  if (is.null(keys)) {
    return(NULL)
  }
  found <- pair_names(names, keys, arg)
  if (!anyNA(found)) {
    return(found)
  }
  if (!named && all(is.na(found))) {
    return(NULL)
  }
  unused <- keys[!seq_along(keys) %in% found]
  abort(
    c(
      "The names in {.arg {arg}} and {.arg {owner}} do not match.",
      x = "Only in {.arg {owner}}: {name_some(names[is.na(found)], 30L)}.",
      x = if (length(unused) > 0L) "Only in {.arg {arg}}: {name_some(unused, 30L)}.",
      i = cure
    ),
    class
  )
}

#' What the names of the `samples` in each of the groups `of_sample` (integer) start with
#' @return Character, or `NULL` unless that tells all the groups apart.
#' @noRd
shared_prefixes <- function(samples, of_sample) {
  if (is.null(samples) || anyNA(samples)) {
    return(NULL)
  }
  shared <- function(names) {
    # What the first and the last in order share, all share.
    ends <- strsplit(sort(names, method = "radix")[c(1L, length(names))], "")
    both <- seq_len(min(lengths(ends)))
    paste(ends[[1L]][both][cumsum(ends[[1L]][both] != ends[[2L]][both]) == 0L], collapse = "")
  }
  kept <- of_sample > 0L
  prefixes <- vapply(split(enc2utf8(samples[kept]), of_sample[kept]), shared, "", USE.NAMES = FALSE)
  if (all(grepl("[^0-9]", prefixes)) && !anyDuplicated(prefixes)) prefixes
}

#' For each of the `prefixes`, the index of the longest of the `keys` that it starts with, or `NA`
#' @noRd
match_prefixes <- function(prefixes, keys) {
  keys <- fold_spelling(keys)
  vapply(
    fold_spelling(prefixes),
    function(prefix) {
      # "s1" starts "s1_04" but not "s12".
      splits_number <- grepl("^[0-9]{2}", substring(prefix, nchar(keys)))
      fits <- which(startsWith(prefix, keys) & !splits_number)
      fits[which.max(nchar(keys[fits]))][1L]
    },
    0L,
    USE.NAMES = FALSE
  )
}

#' The ways in which a map may call the `samples`: a list of their `names`, and of any `aliases`
#' @noRd
sample_spellings <- function(samples) {
  # PLINK joins a sample's family and its own ID, which are often the same.
  single <- sub("^(.+)_\\1$|^0_", "\\1", samples$names, perl = TRUE)
  unique(Filter(length, c(list(samples$names), samples$aliases, list(single))))
}
