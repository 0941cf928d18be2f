# Columns of a site table that say where a site is, or what it is called, and not what it is like.

coordinate_headers <- c(
  longitude = "^(decimal|site|pop)?(lon|long|lng|longitude)(dd|deg|degrees|[ew]|wgs84)?$",
  latitude = "^(decimal|site|pop)?(lat|latitude)(dd|deg|degrees|[ns]|wgs84)?$",
  x = "^(utm|coord)?(x|easting)(coord|coordinate|utm|k?m)?$|^utme$",
  y = "^(utm|coord)?(y|northing)(coord|coordinate|utm|k?m)?$|^utmn$"
)

#' The columns of the data frame `table` that place its rows, as a list of `longitude` and
#' `latitude` or of `x` and `y`; `NULL` if it has neither pair
#' @noRd
coordinate_columns <- function(table) {
  table <- Filter(is.numeric, as.list(table))
  found <- vapply(
    coordinate_headers,
    function(known) grep(known, fold_header(names(table)))[1L],
    0L
  )
  pair <- Find(Negate(anyNA), list(found[1:2], found[3:4]))
  if (!is.null(pair)) stats::setNames(lapply(table[pair], as.double), names(pair))
}

#' Warn if the data frame `table` of variables holds coordinates or codes
#' @noRd
warn_if_not_environment <- function(table) {
  header <- fold_header(names(table))
  is_place <- grepl(paste(coordinate_headers, collapse = "|"), header)
  words <- tolower(gsub("([a-z])([A-Z])", "\\1 \\2", names(table)))
  # Fewer rows than this often count up by chance.
  counts_rows <- function(x) length(x) >= 6L && all(x == round(x)) && all(diff(sort(x)) == 1)
  is_code <- header %in%
    c(population_headers, sample_headers, "no", "number", "n", "samplesize", "year") |
    grepl("(^|[^a-z])(id|code)([^a-z]|$)", words) |
    vapply(table, counts_rows, NA)
  is_code <- is_code & !is_place
  if (any(is_place | is_code)) {
    warn(
      c(
        "Some variables may not describe the environment, yet they shape the axes.",
        x = if (any(is_place)) "Like coordinates: {name_some(names(table)[is_place])}.",
        x = if (any(is_code)) "Like codes or counts: {name_some(names(table)[is_code])}.",
        i = "Drop them, unless you mean them. An axis that follows geography is hard to tell from
             shared history."
      ),
      "bayescenv_warning_env"
    )
  }
}
