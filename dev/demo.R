# Run by dev/demo: a whole analysis, from a VCF to a report.
library(bayescenv)

example_file <- function(name) system.file("extdata", name, package = "bayescenv", mustWork = TRUE)

markers <- read_markers(example_file("coastal.vcf.gz"), pop = example_file("coastal-popmap.txt")) |>
  filter_markers(min_maf = 0.05)
env <- read_env(example_file("coastal-sites.csv"))
fit <- bayescenv(markers, env, seed = 1)
print(summary(fit))
clines <- cline_scan(markers, env, joint = TRUE)
print(clines)

# Suppose that the coldest sites warm most.
warmer <- transform(env, temperature = temperature + (max(temperature) - temperature) / 4)

dir.create("demo-output", showWarnings = FALSE)
ggplot2::ggsave("demo-output/manhattan.png", plot(fit), width = 9, height = 6, dpi = 150)
write_report(
  fit,
  "demo-output/report.html",
  regions = region_scan(fit),
  offset = genomic_offset(clines, warmer)
)
cat("\nThe plot is in demo-output/manhattan.png\n")
cat("The report is in demo-output/report.html; open it in a browser.\n")
