test_that("writing to a link replaces its target, and keeps the target's permissions", {
  skip_on_os("windows")
  withr::local_dir(withr::local_tempdir())
  dir.create("store")
  writeLines("old", "store/real")
  Sys.chmod("store/real", "600")
  file.symlink(c("store/real", "link", "store/new"), c("link", "outer", "dangling"))
  write_text("new", "outer")
  write_text("made", "dangling")
  expect_identical(Sys.readlink(c("outer", "link")), c("link", "store/real"))
  expect_identical(c(readLines("store/real"), readLines("store/new")), c("new", "made"))
  expect_identical(format(file.mode("store/real")), "600")
})

test_that("a write that runs out of room is an error, and leaves the earlier file", {
  skip_on_os("windows")
  for (extension in c(".txt", ".gz")) {
    file <- text_file("earlier", extension)
    # A limit on the size of files stands in for a full disk.
    said <- limited_r("-f 2", sprintf("write_markers(coastal$markers[1:100, ], '%s')", file))
    expect_match(said, "Cannot write.*still alive")
    expect_identical(readLines(file), "earlier")
  }
})
