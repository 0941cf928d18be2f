# Run by dev/setup with its purpose: prints the Debian names of the packages to install.
purpose <- commandArgs(trailingOnly = TRUE)
fields <- read.dcf("DESCRIPTION", c("Imports", if (purpose %in% c("all", "site")) "Suggests"))
wanted <- trimws(sub("[(].*", "", unlist(strsplit(fields, ","))))
if (purpose == "site") {
  wanted <- c(wanted, "pkgdown")
} else if (purpose == "all") {
  wanted <- c(wanted, "codetools", "future.batchtools", "jsonlite", "lintr", "remotes", "roxygen2")
}
absent <- Filter(function(package) !nzchar(system.file(package = package)), unique(wanted))
cat(sprintf("r-cran-%s", tolower(absent)), "\n")
