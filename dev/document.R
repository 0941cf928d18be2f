# Run by dev/document, once the shared library is built.
shared <- dyn.load(file.path("src", paste0("bayescenv", .Platform$dynlib.ext)))
generator <- getNativeSymbolInfo("wrap__make_bayescenv_wrappers", shared)
code <- strsplit(.Call(generator, TRUE, "bayescenv"), "\n")[[1]]
writeLines(
  c(
    "# Generated from src/rust/src by dev/document: do not edit by hand.",
    grep("^rs_", code, value = TRUE)
  ),
  "R/extendr-wrappers.R"
)
dyn.unload(shared[["path"]])
roxygen2::roxygenise(load_code = function(path) {
  pkgload::load_all(path, compile = FALSE, helpers = FALSE, quiet = TRUE)$env
})
