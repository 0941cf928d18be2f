#' @aliases bayescenv-package NULL
#' @keywords internal
#' @useDynLib bayescenv, .registration = TRUE
"_PACKAGE"
