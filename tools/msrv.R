# Finds a Rust toolchain that can build the package, or says how to get one.

#' The oldest rustc that the string `requirements` (SystemRequirements) allows
minimum_rust <- function(requirements) {
  numeric_version(sub(".*rustc[[:space:]]*[(]>=[[:space:]]*([0-9.]+)[)].*", "\\1", requirements))
}

#' The lines that the program `tool` in `folder` prints, or none if it is absent or fails
ask_tool <- function(folder, tool, arguments) {
  lines <- tryCatch(
    suppressWarnings(system2(file.path(folder, tool), arguments, stdout = TRUE, stderr = FALSE)),
    error = function(error) character()
  )
  if (is.null(attr(lines, "status"))) lines else character()
}

#' The toolchain in the string `folder`, or `NULL` unless both of its programs run
toolchain_in <- function(folder) {
  rustc <- ask_tool(folder, "rustc", "-vV")
  cargo <- ask_tool(folder, "cargo", "--version")
  version <- regmatches(rustc[1L], regexpr("[0-9]+[.][0-9]+[.][0-9]+", rustc[1L]))
  if (length(version) == 0L || length(cargo) == 0L) {
    return(NULL)
  }
  list(
    folder = folder,
    rustc = rustc[1L],
    cargo = cargo[1L],
    version = numeric_version(version),
    host = sub("^host: ", "", grep("^host: ", rustc, value = TRUE))
  )
}

#' Where Rust may be: R started from a desktop often lacks rustup's folder on its PATH, and
#' Homebrew's on Apple silicon
#' @param os String, as in `R.version`.
rust_folders <- function(os = R.version$os) {
  home <- Sys.getenv(if (.Platform$OS.type == "windows") "USERPROFILE" else "HOME")
  cargo_home <- Sys.getenv("CARGO_HOME", file.path(home, ".cargo"))
  homebrew <- if (startsWith(os, "darwin")) "/opt/homebrew/bin"
  folders <- c(dirname(Sys.which("cargo")), file.path(cargo_home, "bin"), homebrew)
  unique(normalizePath(folders[nzchar(folders)], winslash = "/", mustWork = FALSE))
}

#' The first toolchain in the character vector `folders` that is at least version `minimum`
find_rust <- function(minimum, folders = rust_folders()) {
  found <- Filter(Negate(is.null), lapply(folders, toolchain_in))
  for (toolchain in found) {
    if (toolchain$version >= minimum) return(toolchain)
  }
  problem <- if (length(found) == 0L) {
    "no working cargo and rustc were found on the PATH or in ~/.cargo/bin."
  } else {
    paste0("the rustc in ", found[[1L]]$folder, " is version ", found[[1L]]$version, ".")
  }
  stop_install(
    paste("bayescenv needs Rust", minimum, "or newer to install, but"),
    problem,
    "",
    "Do one of these, then restart R and install bayescenv again:",
    "  with rustup already:   rustup update stable && rustup default stable",
    "  Debian 12:             sudo apt-get install rustc-web cargo-web",
    "  Debian 13:             sudo apt-get install rustc cargo",
    "  Fedora:                sudo dnf install rust cargo",
    "  macOS with Homebrew:   brew install rust",
    "  conda:                 conda install -c conda-forge rust",
    "  any system, no root:   install rustup from https://rustup.rs"
  )
}

#' Stop with the lines `...`, set apart from the rest of the installation's log
stop_install <- function(...) {
  rule <- strrep("-", 78L)
  stop(paste(c("", rule, ..., rule), collapse = "\n"), call. = FALSE)
}
