study <- withr::with_seed(1, draw_study(30, 12))
parts <- study_parts(study)
read <- function(x, ...) as_markers(x, study$pop, ...)

test_that("a sound table brings one line and no sign", {
  expect_silent(quietly(read(study$copies)))
  expect_length(capture_messages(read(study$copies)), 1)
})

test_that("each sign of a misreading is told", {
  doubled <- unname(cbind(study$copies, 2 - study$copies)[, rep(1:12, each = 2) + c(0, 12)])
  expect_warning(quietly(read(doubled)), "mirror", class = "bayescenv_warning_misread")
  expect_warning(
    quietly(read(cbind(zone = parts$number - 1, study$copies))),
    "\"zone\" is the same"
  )
  coded <- parts$spell("120/120", "120/124", "124/124", "999/999")
  expect_warning(quietly(read(coded)), "\"999\" was counted as an allele")
  expect_identical(quietly(read(coded, missing = 999))$counts, study_counts(study))
  expect_match(messages_of(read(parts$spell(0, 2, 2, NA))), "No genotype is heterozygous")
  expect_match(messages_of(read(parts$spell("AA", "AAG", "GG", NA))), "Ploidy is mixed")
  expect_match(messages_of(read(cbind(rep(0:1, c(28, 2))))), "No genotype is 2")
})
