# Run by configure and configure.win: checks Rust, logs its version and writes src/Makevars.
source("tools/msrv.R")
source("tools/makevars.R")

rust <- find_rust(minimum_rust(read.dcf("DESCRIPTION", "SystemRequirements")[[1L]]))
message("Using ", rust$cargo, "\nUsing ", rust$rustc)

target <- rust_target(R.version$os, R.version$arch, rust$host)
if (!is.null(target)) {
  libraries <- ask_tool(rust$folder, "rustc", c("--print", "target-libdir", "--target", target))
  if (!any(dir.exists(libraries))) {
    stop_install(
      "Rust lacks the target that this R needs. Run this, then install bayescenv again:",
      paste("  rustup target add", target)
    )
  }
}

# Developers name a lasting target folder, whose compiled crates vendored copies could not reuse.
vendored <- file.exists("src/rust/vendor.tar.xz") && !nzchar(Sys.getenv("BAYESCENV_TARGET_DIR"))
fill_template(
  if (.Platform$OS.type == "windows") "src/Makevars.win" else "src/Makevars",
  makevars_values(rust$folder, target, vendored)
)
