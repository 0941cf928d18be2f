# Works out what fills the blanks of src/Makevars.in and src/Makevars.win.in.

#' The Rust target that R can link to, or `NULL` where the toolchain's own will do
#' @param os,arch Strings, as in `R.version`.
#' @param host String: the toolchain's own target.
rust_target <- function(os, arch, host) {
  if (startsWith(os, "mingw")) {
    # Rtools is MinGW, whereas rustup's default on Windows is MSVC.
    if (arch == "aarch64") "aarch64-pc-windows-gnullvm" else "x86_64-pc-windows-gnu"
  } else if (startsWith(os, "darwin") && !startsWith(host, arch)) {
    # An Intel R on an Apple silicon Mac, or the reverse.
    paste0(arch, "-apple-darwin")
  }
}

#' The blanks' values, as a named character vector
#' @param folder String: where cargo and rustc are.
#' @param target The result of `rust_target()`.
#' @param vendored Logical: build offline, from the crates in src/rust/vendor.tar.xz?
makevars_values <- function(folder, target, vendored) {
  tool <- function(name) gsub("$", "$$", shQuote(file.path(folder, name), "sh"), fixed = TRUE)
  c(
    CARGO = tool("cargo"),
    RUSTC = tool("rustc"),
    VENDORED = if (vendored) "true" else "false",
    CARGO_FLAGS = paste(
      c(if (vendored) "--offline", if (!is.null(target)) paste0("--target=", target)),
      collapse = " "
    ),
    LIB_DIR = paste(c(target, "release"), collapse = "/")
  )
}

#' Write the file `path` from `path`.in, with the named character `values` for its blanks
fill_template <- function(path, values) {
  lines <- readLines(paste0(path, ".in"))
  for (name in names(values)) {
    lines <- gsub(paste0("@", name, "@"), values[[name]], lines, fixed = TRUE)
  }
  # A binary connection keeps line feeds on Windows, as make needs.
  connection <- file(path, "wb")
  on.exit(close(connection))
  writeLines(lines, connection)
}
