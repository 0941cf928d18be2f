testthat::local_edition(3)
source("../../tools/makevars.R", local = TRUE)
source("../../tools/msrv.R", local = TRUE)

# A folder with a cargo and a rustc that claim the string `version`, or that fail if it is NULL.
mock_rust <- function(version, folder = tempfile("rust bin")) {
  dir.create(folder, recursive = TRUE)
  for (tool in c("cargo", "rustc")) {
    answer <- if (is.null(version)) "exit 1" else paste("echo", tool, version)
    writeLines(c("#!/bin/sh", answer, "echo host: $(uname -m)-mock"), file.path(folder, tool))
    Sys.chmod(file.path(folder, tool), "755")
  }
  folder
}

# Runs configure in a copy of the sources, with mocks on the PATH and in ~/.cargo/bin.
run_configure <- function(on_path, in_home = NULL, vendored = FALSE) {
  copy <- withr::local_tempdir()
  dir.create(file.path(copy, "src", "rust"), recursive = TRUE)
  file.copy(file.path("../..", c("configure", "DESCRIPTION", "tools")), copy, recursive = TRUE)
  file.copy("../../src/Makevars.in", file.path(copy, "src"))
  if (vendored) {
    file.create(file.path(copy, "src/rust/vendor.tar.xz"))
  }
  mock_rust(in_home, file.path(copy, ".cargo", "bin"))
  withr::local_envvar(HOME = copy, CARGO_HOME = NA, BAYESCENV_TARGET_DIR = NA)
  withr::local_path(mock_rust(on_path))
  withr::local_dir(copy)
  status <- system2("./configure", stdout = "log", stderr = "log")
  list(
    status = status,
    log = paste(readLines("log"), collapse = "\n"),
    makevars = if (file.exists("src/Makevars")) paste(readLines("src/Makevars"), collapse = "\n")
  )
}

test_that("missing Rust stops the installation and says what to do", {
  result <- run_configure(on_path = NULL)
  expect_gt(result$status, 0)
  expect_match(result$log, "needs Rust 1.84 or newer.*no working cargo.*apt-get install.*rustup.rs")
  expect_null(result$makevars)
})

test_that("old Rust stops the installation, and versions compare as numbers", {
  for (version in c("1.83.0", "1.9.0")) {
    result <- run_configure(on_path = version)
    expect_gt(result$status, 0)
    expect_match(result$log, paste0("is version ", version, ".*rustup update stable"))
  }
  expect_identical(run_configure(on_path = "1.100.0-nightly")$status, 0L)
})

test_that("rustup's folder serves when the Rust on the PATH is old, and its version is logged", {
  result <- run_configure(on_path = "1.63.0", in_home = "1.84.0")
  expect_match(result$log, "Using rustc 1.84.0")
  expect_match(result$makevars, "/.cargo/bin/cargo' false release", fixed = TRUE)
})

test_that("Homebrew's folder is tried last, and only on macOS", {
  expect_identical(rust_folders("darwin20"), c(rust_folders("linux-gnu"), "/opt/homebrew/bin"))
})

test_that("a tarball's crates are built offline", {
  expect_match(run_configure("1.84.0", vendored = TRUE)$makevars, "true release --offline")
})

test_that("Windows and macOS get the target that R can link to", {
  expect_identical(
    rust_target("mingw32", "x86_64", "x86_64-pc-windows-msvc"),
    "x86_64-pc-windows-gnu"
  )
  expect_identical(rust_target("darwin20", "x86_64", "aarch64-apple-darwin"), "x86_64-apple-darwin")
  expect_null(rust_target("darwin20", "aarch64", "aarch64-apple-darwin"))
  expect_null(rust_target("linux-gnu", "x86_64", "x86_64-unknown-linux-gnu"))
})

test_that("the Windows template has every blank filled", {
  path <- file.path(withr::local_tempdir(), "Makevars.win")
  file.copy("../../src/Makevars.win.in", dirname(path))
  fill_template(path, makevars_values("C:/Users/A B/.cargo/bin", "x86_64-pc-windows-gnu", TRUE))
  expect_match(
    readLines(path),
    paste(
      "'C:/Users/A B/.cargo/bin/cargo' true x86_64-pc-windows-gnu/release",
      "--offline --target=x86_64-pc-windows-gnu"
    ),
    fixed = TRUE,
    all = FALSE
  )
  expect_false(any(grepl("@", readLines(path))))
})
