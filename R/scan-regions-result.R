# What a region scan says of itself. Each of its `scans` is the result of `judge_regions()`.

regions_format_version <- 1L

#' @param fit,test The scan and the test whose evidence was combined.
#' @param width Integer: the windows' width; `NULL` for genes.
#' @noRd
new_regions <- function(fit, test, scans, width, flank) {
  regions <- new_scan(
    "bayescenv_regions",
    regions_format_version,
    fit$markers,
    fit$fitted,
    NULL,
    scans,
    # A saved result would otherwise hold the markers twice.
    source = replace(fit, "markers", list(NULL)),
    test = test,
    width = width,
    flank = flank
  )
  replace(regions, "populations", list(fit$populations))
}

is_regions <- function(x) {
  inherits(x, "bayescenv_regions")
}

#' The scan of loci behind a result `x`, which may be `x` itself
#' @noRd
source_scan <- function(x) {
  if (is_regions(x)) as_scan(replace(x$source, "markers", list(x$markers))) else x
}

#' @export
scan_upgrade.bayescenv_regions <- function(x) {
  check_format_version(x$format_version, regions_format_version, "This region scan")
  x
}

#' A value for each row of the table of a region scan `x`, from the string `column` of its scans
#' @noRd
region_values <- function(x, column) {
  unlist(lapply(x$scans, function(scan) scan[[column]]), use.names = FALSE)
}

# `locus` and `pos` are the best locus's. They place a region in plots, and join it to other scans.
#' @export
scan_table.bayescenv_regions <- function(x) {
  values <- function(column) region_values(x, column)
  columns <- list(
    variable = rep(names(x$scans), vapply(x$scans, nrow, 0L)),
    region = values("name"),
    chrom = values("chrom"),
    start = values("start"),
    end = values("end"),
    loci = values("loci"),
    best_locus = values("best_locus"),
    prob_region = stats::plogis(values("ln_odds")),
    q_region = values("q"),
    log10_bf_region = values("ln_factor") / log(10),
    finding = unlist(lapply(x$scans, function(scan) scan$name[scan$lead]), use.names = FALSE),
    gene_id = values("id"),
    locus = values("best_locus"),
    pos = values("pos")
  )
  list2DF(Filter(length, columns))
}

#' @export
scan_shown.bayescenv_regions <- function(x, table) {
  table[!names(table) %in% c("locus", "pos")]
}

#' @export
scan_findings.bayescenv_regions <- function(x, table, rows) {
  sizes <- vapply(x$scans, nrow, 0L)
  lead <- (region_values(x, "lead") + rep(cumsum(sizes) - sizes, sizes))[rows]
  members <- split(rows, factor(lead, unique(lead)))
  over <- function(values, summarise) {
    vapply(members, function(rows) summarise(values[rows]), values[1L], USE.NAMES = FALSE)
  }
  first <- region_values(x, "first")
  findings <- table[unique(lead), , drop = FALSE]
  findings$start <- over(table$start, min)
  findings$end <- over(table$end, max)
  findings$loci <- over(first + table$loci, max) - over(first, min)
  findings$regions <- unname(lengths(members))
  findings$members <- over(table$region, toString)
  name_alike(source_scan(x), findings)
}

#' @export
scan_tests.bayescenv_regions <- function(x) {
  shown <- c("region", "regions", "loci", "best_locus", "prob_region", "q_region")
  is_calibrated <- allows_for_structure(x$test)
  list(region = new_test("region", "q_region", shown, calibrated = if (is_calibrated) "region"))
}

#' @export
scan_ranks.bayescenv_regions <- function(x, model) {
  -region_values(x, "ln_odds")
}

#' @export
scan_evidence.bayescenv_regions <- function(x, model) {
  new_evidence(region_values(x, "ln_factor"))
}

#' @export
scan_kinds.bayescenv_regions <- function(x, table) {
  kinds <- list(replace(table$q_region, table$region != table$finding, NA), table$q_region)
  stats::setNames(kinds, c("findings", paste0(region_noun(x), "s in them")))
}

region_noun <- function(x) {
  if (is.null(x$width)) "gene" else "window"
}

#' @export
scan_description.bayescenv_regions <- function(x) {
  list(
    title = "Region scan (this package's own test)",
    outline = c(
      Regions = describe_regions(x),
      Evidence = paste0(sub(" [(].*", "", scan_title(source_scan(x))), "; test: ", x$test$label)
    )
  )
}

scan_title <- function(x) {
  scan_description(x)$title
}

describe_regions <- function(x) {
  paste0(
    count_of(max(x$diagnostics$regions), region_noun(x)),
    if (!is.null(x$width)) paste(" of", count_of(x$width, "base")),
    if (x$flank > 0L) paste(", with flanks of", count_of(x$flank, "base"))
  )
}

#' @export
scan_diagnostics.bayescenv_regions <- function(x) {
  expected <- function(scan) sum(stats::plogis(scan$ln_odds[unique(scan$lead)]))
  data.frame(
    variable = names(x$scans),
    regions = vapply(x$scans, nrow, 0L, USE.NAMES = FALSE),
    expected = vapply(x$scans, expected, 0, USE.NAMES = FALSE)
  )
}
