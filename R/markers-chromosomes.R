#' Numbered chromosomes in order, then the others as they came
#' @noRd
order_chromosomes <- function(names) {
  stems <- sub("[0-9]+$", "", names)
  numbers <- as_number(substring(names, nchar(stems) + 1L))
  names[order(names == "?", is.na(numbers), match(stems, stems), numbers)]
}
