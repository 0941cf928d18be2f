#' The populations' covariance behind a `fit`, or `NULL` if it cannot be learned
#' @param structure As in `write_report()`.
#' @noRd
scan_covariance <- function(fit, structure, threads) {
  markers <- replace(fit$markers, "populations", list(fit$populations))
  markers$named_populations <- has_population_names(fit)
  if (!is.null(structure)) {
    # Its rows are matched as a scan would match them.
    structure$omega <- as.matrix(check_structure(structure))
    return(centred_covariance(structure_for(structure, markers), fit$populations))
  }
  is_whole <- function(covariance) NROW(covariance) == length(fit$populations)
  learned <- Find(is_whole, lapply(fit$scans, `[[`, "covariance"))
  if (is.null(learned)) {
    learned <- fit[["neutral"]]$covariance
  }
  if (is.null(learned) && is.null(structure_obstacle(markers, fit$fitted))) {
    learned <- as.matrix(suppressMessages(population_structure(
      markers,
      threads = threads,
      progress = FALSE
    )))
  }
  if (!is.null(learned)) `dimnames<-`(learned, list(fit$populations, fit$populations))
}
