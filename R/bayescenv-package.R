#' @keywords internal
#' @useDynLib bayescenv, .registration = TRUE
"_PACKAGE"
