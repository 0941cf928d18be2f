# genomic_offset(): how much of the true loss of fitness it explains.
library(bayescenv)
for (file in c("dev/report.R", Sys.glob("dev/study/support/*.R"))) {
  source(file)
}

#' Each method's squared correlation with the `loss` of a `set`
score_offsets <- function(set) {
  quietly <- function(code) suppressWarnings(suppressMessages(code))
  clines <- quietly(cline_scan(set$markers, set$env, joint = TRUE, threads = 1))
  offset <- function(lag) quietly(genomic_offset(clines, set$new_env, lag = lag))$offset
  explained <- function(offset) stats::cor(offset, set$loss)^2
  scores <- c(
    "genomic_offset()" = explained(offset(TRUE)),
    "with lag = FALSE" = explained(offset(FALSE)),
    "squared distance" = explained(colSums(
      (t(set$new_env - set$env) / vapply(set$env, stats::sd, 0))^2
    ))
  )
  if (requireNamespace("LEA", quietly = TRUE)) {
    frequencies <- quietly(allele_frequencies(set$markers))
    lea <- function(k) {
      explained(LEA::genetic.offset(frequencies, set$env, pred.env = set$new_env, K = k)$offset)
    }
    scores[["LEA, at its best K"]] <- max(vapply(latent_factors, lea, 0))
  }
  scores
}

has_lea <- requireNamespace("LEA", quietly = TRUE)
settings <- expand.grid(apart = c(FALSE, TRUE), migration = c(0.02, 0.2), causal = c(8, 60))
designs <- replicate_settings(settings, 5, 600000)
scores <- for_each_design(designs, function(design) {
  t(cached("offset", c(design, has_lea), score_offsets(do.call(adapted_landscape, design))))
})
names(scores)[-(1:4)] <- c(
  "genomic_offset()",
  "with lag = FALSE",
  "squared distance",
  if (has_lea) "LEA, at its best K"
)
means <- function(by) {
  table <- stats::aggregate(scores[-(1:4)], list(design = by), mean)
  table[order(match(table$design, by)), ]
}
report(
  "Squared correlation with the loss of log fitness, on simulated landscapes",
  rbind(
    means(paste0(scores$causal, " loci a trait, migration ", scores$migration)),
    means(ifelse(scores$apart, "variables change independently", "variables change together"))
  )
)

need_shared()
slug <- function(file) {
  table <- utils::read.csv(shared_path("benchmarks", "snow-slug", file), sep = ";", row.names = 1L)
  `rownames<-`(table, NULL)
}
on_slug <- function(min_maf) {
  set <- count_set(readRDS(shared_path("benchmarks", "polygenic.rds")), min_maf)
  set$env <- slug("observed_environment.csv")
  set$new_env <- slug("predicted_environment.csv")
  set$loss <- -log(slug("relative_fitness.csv")$x)
  data.frame(min_maf, t(cached("offset", c(set, has_lea), score_offsets(set))), check.names = FALSE)
}
report("The same, on the snow slug", rbind(on_slug(0.05), on_slug(0)))
