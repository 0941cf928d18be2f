# Results that the first release saved lack the parent class, so its methods are registered for
# their own classes too. `as_scan()` then brings them up to date.

#' @rawNamespace S3method(as.data.frame, bayescenv_fit, as.data.frame.bayescenv_scan)
#' @rawNamespace S3method(candidates, bayescenv_fit, candidates.bayescenv_scan)
#' @rawNamespace S3method(glance, bayescenv_fit, glance.bayescenv_scan)
#' @rawNamespace S3method(plot, bayescenv_fit, plot.bayescenv_scan)
#' @rawNamespace S3method(print, bayescenv_fit, print.bayescenv_scan)
#' @rawNamespace S3method(summary, bayescenv_fit, summary.bayescenv_scan)
#' @rawNamespace S3method(tidy, bayescenv_fit, tidy.bayescenv_scan)
#' @rawNamespace S3method(as.data.frame, bayescenv_cline, as.data.frame.bayescenv_scan)
#' @rawNamespace S3method(candidates, bayescenv_cline, candidates.bayescenv_scan)
#' @rawNamespace S3method(glance, bayescenv_cline, glance.bayescenv_scan)
#' @rawNamespace S3method(plot, bayescenv_cline, plot.bayescenv_scan)
#' @rawNamespace S3method(print, bayescenv_cline, print.bayescenv_scan)
#' @rawNamespace S3method(summary, bayescenv_cline, summary.bayescenv_scan)
#' @rawNamespace S3method(tidy, bayescenv_cline, tidy.bayescenv_scan)
#' @rawNamespace S3method(print, summary.bayescenv_fit, print.summary.bayescenv_scan)
#' @rawNamespace S3method(print, summary.bayescenv_cline, print.summary.bayescenv_scan)
NULL
