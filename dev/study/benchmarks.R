# Other people's simulations, beside the scores that come with them.
for (file in c("dev/report.R", Sys.glob("dev/study/support/*.R"))) {
  source(file)
}
need_shared()

peers <- utils::read.csv(shared_path("benchmarks", "peers.csv"))
peers$test <- paste0(
  peers$set,
  ifelse(startsWith(peers$variable, "env"), "", paste(",", peers$variable))
)
tests <- unique(peers[c("set", "variable", "test")])
calls <- lapply(seq_len(nrow(tests)), function(k) {
  set <- shared_set(tests$set[k])
  variable <- max(match(tests$variable[k], names(set$truth)), 1L, na.rm = TRUE)
  data.frame(
    tests[k, ],
    cached("benchmarks", c(set, variable), score_scans(set, variable)),
    row.names = NULL
  )
})
others <- peers[peers$method %in% c("lfmm2", "rda"), ]
others <- transform(
  others,
  true = true_calls,
  false = false_calls,
  method = sub("rda", "RDA", method)
)
calls <- do.call(rbind, calls)
calls <- rbind(calls, others[names(calls)])
ninety <- calls[calls$set %in% c("island", "distance", "one-refugium", "two-refugia"), ]
report(
  "True / false calls at q <= 0.05",
  by_method(
    rbind(calls, replace(ninety, "test", "the four of 90 populations")),
    "test",
    counts_cell
  )
)

auprc <- tapply(calls$auprc, calls[c("test", "method")], identity)[, c(
  "cline_scan()",
  "lfmm2",
  "RDA"
)]
auprc <- cbind(auprc, "best in peers.csv" = tapply(peers$auprc, peers$test, max))
auprc <- rbind(auprc, mean = colMeans(auprc))
report("AUPRC", data.frame(test = rownames(auprc), round(auprc, 3L), check.names = FALSE))
means <- tapply(peers$auprc, peers$method, mean)
message("The highest mean in peers.csv is ", round(max(means), 3L), ".")
