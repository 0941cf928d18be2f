# Run by dev/setup with "all" or "run": prints the Debian names of the R packages to install.
everything <- commandArgs(trailingOnly = TRUE) == "all"
fields <- read.dcf("DESCRIPTION", c("Imports", if (everything) "Suggests"))
wanted <- trimws(sub("[(].*", "", unlist(strsplit(fields, ","))))
if (everything) {
  wanted <- c(wanted, "codetools", "future.batchtools", "jsonlite", "lintr", "remotes", "roxygen2")
}
absent <- Filter(function(package) !nzchar(system.file(package = package)), unique(wanted))
cat(sprintf("r-cran-%s", tolower(absent)), "\n")
