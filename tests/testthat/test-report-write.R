report_of <- function(...) {
  file <- withr::local_tempfile(fileext = ".html")
  expect_no_warning(quietly(write_report(..., file = file, threads = 2)))
  paste(readLines(file, encoding = "UTF-8"), collapse = "\n")
}

section_of <- function(html, id) {
  regmatches(html, regexpr(sprintf("(?s)<section id=\"%s\">.*?</section>", id), html, perl = TRUE))
}

count_of_text <- function(html, text) sum(gregexpr(text, html, fixed = TRUE)[[1]] > 0)

# The page's text as headless Chromium has it, once the JavaScript `probe` has returned its lines.
in_chromium <- function(html, probe) {
  skip_on_cran()
  browser <- Find(nzchar, Sys.which(c("chromium", "chromium-browser")))
  skip_if(is.null(browser), "there is no chromium")
  folder <- withr::local_tempdir()
  script <- paste0(
    "<script>addEventListener('load', () => { const lines = (() => {",
    probe,
    "})();",
    "document.body.textContent = 'BEGIN' + encodeURIComponent(lines.join('\\n')) + 'END';",
    "});</script>"
  )
  write_text(c(html, script), file.path(folder, "page.html"))
  flags <- c(
    "--headless --no-sandbox --disable-gpu --disable-background-networking --dump-dom",
    shQuote(c(
      "--host-resolver-rules=MAP * ~NOTFOUND",
      paste0("--user-data-dir=", folder),
      paste0("file://", folder, "/page.html")
    ))
  )
  withr::local_envvar(HOME = folder, TMPDIR = folder)
  dom <- paste(system2(browser, flags, stdout = TRUE, stderr = FALSE, timeout = 120), collapse = "")
  text <- utils::URLdecode(sub(".*BEGIN(.*)END.*", "\\1", dom))
  strsplit(`Encoding<-`(text, "UTF-8"), "\n")[[1]]
}

test_that("in a browser, names stay text, images load, nothing is fetched and tables sort", {
  names <- c(
    "<script>window.broken=1</script>",
    "\"><img src=x onerror='window.broken=1'>",
    "&amp; {x} 100%s \\1 <!--",
    "\u00c9tang \u6e56"
  )
  study <- inversion_study()
  markers <- study$markers
  markers$loci[c(301, 302, 1505, 1535)] <- names
  markers$populations[1:4] <- names
  markers$named_populations <- TRUE
  markers$chrom[markers$chrom == "chr2"] <- names[1]
  env <- stats::setNames(data.frame(study$env$heat, row.names = markers$populations), names[2])
  clines <- cline_scan(markers, env, threads = 2)
  genes <- data.frame(chrom = names[1], start = 500000, end = 510000, name = names[3])
  regions <- quietly(region_scan(clines, genes = genes))
  offset <- suppressWarnings(genomic_offset(clines, env + 1))
  html <- report_of(regions, title = paste0("</title>", names[1]), offset = offset)
  expect_false(grepl("(src|href)=\"(?!data:|#)|url\\(|@import|https?:", html, perl = TRUE))

  seen <- in_chromium(
    html,
    "const table = document.getElementById('candidate-loci');
     const heads = Array.from(table.tHead.rows[0].cells);
     const head = (name) => heads.find((cell) => cell.textContent === name);
     const loci = () => Array.from(table.tBodies[0].rows,
       (row) => row.cells[1].textContent).join('\\t');
     const after = (name) => { head(name).firstChild.click(); return loci(); };
     return [
       window.broken, document.title, document.scripts.length,
       performance.getEntriesByType('resource').length,
       document.images.length,
       Array.from(document.images).filter((image) => image.naturalWidth > 0).length,
       document.querySelector('#findings td:nth-child(2)').textContent,
       loci(), after('slope'), after('slope'), after('q_cline')
     ];"
  )
  expect_identical(seen[1:4], c("", paste0("</title>", names[1]), "2", "0"))
  expect_gte(as.integer(seen[5]), 8)
  expect_identical(seen[6:7], c(seen[5], names[3]))
  found <- quietly(candidates(clines))
  orders <- lapply(strsplit(seen[8:11], "\t"), match, found$locus)
  expect_true(all(names %in% found$locus))
  expect_identical(orders[[1]], seq_len(nrow(found)))
  expect_equal(found$slope[orders[[2]]], sort(found$slope), tolerance = 1e-7)
  expect_equal(found$slope[orders[[3]]], sort(found$slope, TRUE), tolerance = 1e-7)
  expect_equal(log(found$q_cline[orders[[4]]]), log(found$q_cline), tolerance = 1e-7)
  expect_match(section_of(html, "warnings"), "outside the sampled one")
  expect_match(section_of(html, "methods"), "cline_scan.*region_scan.*genomic_offset.*Gain, C")
})

test_that("a fit's report has settings and citations, and sets aside what calibration rejects", {
  fit <- structured_fit()
  html <- report_of(fit, fdr = 0.2)
  table <- as.data.frame(fit)
  rejected <- sum(table$q_env <= 0.2 & table$q_calibrated > 0.2, na.rm = TRUE)
  expect_gt(rejected, 0)
  expect_match(html, paste(rejected, "candidates of the published test that calibration rejects"))
  expect_match(html, paste0("<li>", sum(table$q_calibrated <= 0.2, na.rm = TRUE), " candidate loc"))
  expect_match(section_of(html, "warnings"), "survives? calibration")
  expect_identical(count_of_text(section_of(html, "structure"), "<img"), 3L)
  methods <- section_of(html, "methods")
  for (fact in c(
    "neutral 0.9",
    "Uniform(0, 10)",
    "quadrature",
    "at most 0.2",
    "10.1111/2041-210X.12418",
    "Hochberg, Y.",
    paste("bayescenv", fit$package_version),
    R.version.string
  )) {
    expect_match(methods, fact, fixed = TRUE)
  }
  expect_false(grepl("Foll", methods))
})

test_that("every warning of the reading and of the scan is in the report", {
  samples <- data.frame(a = c(0, 1, 2, 1, 0, 2), b = c(2, 1, 0, 0, 1, 1))
  file <- text_file(c("id,a,b", paste(paste0("s", 1:6), samples$a, samples$b, sep = ",")), ".csv")
  said <- character()
  keep <- function(code) {
    withCallingHandlers(quietly(code), warning = function(warning) {
      said <<- c(said, warning$text)
      invokeRestart("muffleWarning")
    })
  }
  markers <- keep(read_markers(file, rep(c("north", "North", "south"), each = 2)))
  control <- scan_control(draws = 14)
  fit <- keep(bayescenv(
    filter_markers(markers),
    as_distances(c(58, 60, 66)),
    control = control,
    seed = 1,
    threads = 2
  ))
  expect_gte(length(said), 3)
  html <- report_of(fit)
  for (text in said) {
    expect_match(section_of(html, "warnings"), html_text(text), fixed = TRUE)
  }
  expect_match(html, "This scan is not calibrated.*seed 1")
})

test_that("a C++ program's results have a report, as far as their columns go", {
  prefix <- withr::local_tempfile()
  results <- read_results(write_results(example_fit("bayescan"), prefix)[1])
  html <- report_of(results)
  expect_identical(
    count_of_text(section_of(html, "candidates"), "<tr><td"),
    nrow(candidates(results))
  )
  expect_match(html, "layout of BayeScan")
  expect_length(section_of(html, "data"), 0)
})

test_that("long tables and long names are cut, and bad bytes are shown", {
  html <- paste(html_table(data.frame(locus = strrep("<", 1e4), q = 1:2500 / 7)), collapse = "")
  expect_identical(count_of_text(html, "<tr><td>"), 2000L)
  expect_match(html, "The first 2,000 of 2,500 rows")
  expect_lt(nchar(html), 2e6)
  expect_identical(html_text(`Encoding<-`("a\xffb\001", "UTF-8")), "a&lt;ff&gt;b\ufffd")
})

test_that("a report that cannot be made leaves the file and the graphics devices as they were", {
  file <- text_file("old", ".html")
  clines <- example_fit("cline")
  expect_refusal(write_report(clines, file, regions = region_scan(example_fit())), "another scan")
  expect_refusal(write_report(clines, file, offset = coastal$env), "result of genomic_offset")
  expect_refusal(write_report(clines, file, fdr = 2), "`fdr` must be")
  expect_refusal(write_report(clines, file.path(file, "a.html")), "Cannot write")
  expect_identical(readLines(file), "old")
  withr::local_pdf(NULL)
  device <- grDevices::dev.cur()
  expect_error(
    html_figure(ggplot2::ggplot() + ggplot2::geom_point(ggplot2::aes(stop("no"), 1))),
    "no"
  )
  expect_identical(grDevices::dev.cur(), device)
})
