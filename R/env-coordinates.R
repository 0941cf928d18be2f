# Columns of a site table that say where a site is, or what it is called, and not what it is like.

#' A pattern for the folded headers of each coordinate, with the words that may go around them
#' @noRd
coordinate_headers <- function() {
  any_of <- function(kind) paste0("(", paste(synonyms(kind), collapse = "|"), ")")
  degrees <- function(kind, sides) {
    paste0("^(decimal|site|pop|gps)?", any_of(kind), "(dd|deg|degrees|", sides, "|wgs84)?$")
  }
  metres <- function(kind, side) {
    paste0("^(utm|coords?|point)?", any_of(kind), "(coord|coordinate|utm|k?m)?$|^utm", side, "$")
  }
  c(
    longitude = degrees("longitude", "[ew]"),
    latitude = degrees("latitude", "[ns]"),
    x = metres("easting", "e"),
    y = metres("northing", "n")
  )
}

#' The columns of the data frame `table` that place its rows, as a list of `longitude` and
#' `latitude` or of `x` and `y`; `NULL` if it has neither pair
#' @noRd
coordinate_columns <- function(table) {
  table <- Filter(is.numeric, as.list(table))
  found <- vapply(
    coordinate_headers(),
    function(known) grep(known, fold_header(names(table)))[1L],
    0L
  )
  pair <- Find(Negate(anyNA), list(found[1:2], found[3:4]))
  if (!is.null(pair)) stats::setNames(lapply(table[pair], as.double), names(pair))
}

#' Whether the `values` are whole numbers in a row, in any order
#' @noRd
counts_rows <- function(values) {
  values <- raw_values(values)
  is.numeric(values) && isTRUE(all(values == round(values)) && all(diff(sort(values)) == 1))
}

#' The data frame `table` without the columns that only number or name its rows, unless all do
#' @noRd
without_labels <- function(table, arg) {
  is_headed <- is_headed_as(names(table), "counter") | grepl(filler_pattern, names(table))
  # On a grid, X goes with Y.
  is_headed <- is_headed & !(names(table) == "X" & "Y" %in% names(table))
  is_label <- is_headed &
    vapply(table, counts_rows, NA) |
    vapply(table, nlevels, 0L) == max(nrow(table), 3L)
  if (!any(is_label) || all(is_label)) {
    return(table)
  }
  inform(
    "Set aside what only numbers or names the rows of {.arg {arg}}:
     {name_some(names(table)[is_label])}."
  )
  table[!is_label]
}

#' The columns of the data frame `table` that look like coordinates or codes
#' @return A list of character vectors: the names of the `places`, and of the `codes`.
#' @noRd
doubtful_variables <- function(table) {
  is_place <- grepl(paste(coordinate_headers(), collapse = "|"), fold_header(names(table)))
  words <- tolower(gsub("([a-z])([A-Z])", "\\1 \\2", names(table)))
  is_code <- is_headed_as(names(table), "population", "group", "individual", "counter", "size") |
    fold_header(names(table)) == "year" |
    grepl(filler_pattern, names(table)) |
    grepl("(^|[^a-z])(id|code)([^a-z]|$)", words) |
    # Fewer rows than this often count up by chance, and a lone variable was chosen.
    vapply(table, counts_rows, NA) & nrow(table) >= 6L & length(table) > 1L
  is_code <- is_code & !is_place & vapply(table, is.numeric, NA)
  list(places = names(table)[is_place], codes = names(table)[is_code])
}

#' Say so if the data frame `table` of variables holds coordinates or codes
#' @param fate String: what becomes of them.
#' @param say `warn()` or `inform()`, with its `class`.
#' @noRd
flag_non_environment <- function(table, fate, say, class) {
  doubtful <- doubtful_variables(table)
  if (any(lengths(doubtful) > 0L)) {
    say(
      c(
        "Some variables may not describe the environment, yet {fate}.",
        x = if (length(doubtful$places) > 0L) "Like coordinates: {name_some(doubtful$places)}.",
        x = if (length(doubtful$codes) > 0L) "Like codes or counts: {name_some(doubtful$codes)}.",
        i = "Drop them, unless you mean them. What follows geography is hard to tell from shared
             history."
      ),
      class
    )
  }
}
