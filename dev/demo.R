# Run by dev/demo: a whole analysis, from a VCF to candidates and a plot.
library(bayescenv)

example_file <- function(name) system.file("extdata", name, package = "bayescenv", mustWork = TRUE)

markers <- read_markers(example_file("coastal.vcf.gz"), pop = example_file("coastal-popmap.txt")) |>
  filter_markers(min_maf = 0.05)
env <- read_env(example_file("coastal-sites.csv"))
fit <- bayescenv(markers, env, seed = 1)
print(summary(fit))
print(cline_scan(markers, env, joint = TRUE))

dir.create("demo-output", showWarnings = FALSE)
ggplot2::ggsave("demo-output/manhattan.png", plot(fit), width = 9, height = 6, dpi = 150)
cat("\nThe plot is in demo-output/manhattan.png\n")
