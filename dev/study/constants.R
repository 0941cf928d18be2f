# How far the sunflower's clines move when each constant of the model is halved or doubled.
library(bayescenv)
for (file in c("dev/report.R", Sys.glob("dev/study/support/*.R"))) {
  source(file)
}
need_shared()

markers <- suppressMessages(read_markers(shared_path("reference", "sunflower", "counts.txt.gz")))
env <- suppressMessages(read_env(shared_path("reference", "sunflower", "env.txt")))
usual <- bayescenv:::structure_constants()

#' @param constants A list, like `usual`.
count_clines <- function(constants) {
  utils::assignInNamespace("structure_constants", function() constants, "bayescenv")
  sum(quiet_scan(cline_scan(markers, env))$q_cline <= 0.05, na.rm = TRUE)
}

calls <- count_clines(usual)
changed <- function(factor) {
  one <- function(name) count_clines(replace(usual, name, factor * usual[[name]]))
  vapply(names(usual), one, 0)
}
table <- data.frame(
  constant = names(usual),
  value = format(usual),
  halved = changed(0.5),
  doubled = changed(2)
)
table[["largest change, %"]] <- 100 *
  pmax(abs(table$halved - calls), abs(table$doubled - calls)) /
  calls
report(paste("Clines in the sunflower, against", calls, "with the usual constants"), table)
