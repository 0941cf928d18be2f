#' Plot genomic offsets
#'
#' @section Types:
#' * `"map"`: each site at its coordinates, coloured by its offset. The cells of a regular grid are
#'   filled. Add coastlines as you would to any ggplot.
#' * `"interval"`: the sites in order of offset, with their 95% intervals. Of more than 60 sites,
#'   names are left out.
#'
#' Both mark the sites whose environment lies outside the sampled one.
#'
#' @param x The result of [genomic_offset()].
#' @param type A string or `NULL`: one of the types below. `NULL` draws the map if there are
#'   coordinates.
#' @param ... Not used.
#' @return A ggplot object.
#' @examples
#' clines <- cline_scan(coastal$markers, coastal$env, joint = TRUE, threads = 2)
#' warmer <- transform(coastal$env, temperature = (temperature + max(temperature)) / 2)
#' places <- data.frame(x = rep(1:4, 4), y = (1:16)^0.8, row.names = rownames(warmer))
#' plot(genomic_offset(clines, warmer, coordinates = places))
#' @export
plot.bayescenv_offset <- function(x, type = NULL, ...) {
  check_dots_unused(...)
  table <- as.data.frame(x)
  lost <- setdiff(c("population", "offset", "lower", "upper", "outside"), names(table))
  if (length(lost) > 0L || all(is.na(table$offset))) {
    abort_argument(x, "x", "the result of genomic_offset(), with all its columns and some offset")
  }
  table <- table[!is.na(table$offset), ]
  table$range <- factor(
    table$outside,
    c(FALSE, TRUE),
    c("within the sampled environment", "outside it")
  )
  places <- coordinate_columns(table)
  type <- check_choice(
    c(type, if (is.null(places)) "interval" else "map")[1L],
    c("map", "interval"),
    "type"
  )
  if (type == "interval") {
    return(plot_offset_intervals(table))
  }
  if (is.null(places)) {
    abort(
      c("A map needs coordinates.", i = "Give {.fn genomic_offset} its {.arg coordinates}."),
      "bayescenv_error_argument"
    )
  }
  plot_offset_map(table, places)
}

plot_offset_intervals <- function(table) {
  table <- table[order(table$offset), ]
  table$place <- seq_len(nrow(table))
  # More rows than this cannot be told apart.
  table <- table[unique(round(seq(1, nrow(table), length.out = 2000L))), ]
  ggplot2::ggplot(table, ggplot2::aes(.data$offset, .data$place, colour = .data$range)) +
    interval_layers(nrow(table), ggplot2::aes(shape = .data$range)) +
    ggplot2::scale_colour_manual(
      NULL,
      values = unname(plot_colours[c("blue", "vermilion")]),
      drop = FALSE
    ) +
    ggplot2::scale_shape_manual(NULL, values = c(16, 17), drop = FALSE) +
    ranked_axis(table$population, "Sites, by offset") +
    ggplot2::expand_limits(x = 0) +
    ggplot2::labs(x = "Genomic offset, with 95% interval") +
    plot_theme()
}

#' @param places The result of `coordinate_columns()`.
#' @noRd
plot_offset_map <- function(table, places) {
  table[c("x", "y")] <- places
  table <- table[is.finite(table$x + table$y), ]
  is_globe <- names(places)[1L] == "longitude" && all(abs(table$y) <= 90)
  steps <- lapply(table[c("x", "y")], grid_step)
  is_grid <- nrow(table) > most_named &&
    !anyNA(steps) &&
    !anyDuplicated(table[c("x", "y")]) &&
    nrow(table) >
      prod(vapply(table[c("x", "y")], function(x) diff(range(x)), 0) / unlist(steps) + 1) / 5
  layers <- if (is_grid) offset_cells(table, steps) else offset_points(table)
  # A degree of longitude shrinks towards the poles.
  ratio <- if (is_globe) 1 / max(cospi(mean(range(table$y)) / 180), 0.1) else 1
  titles <- if (is_globe) c("Longitude", "Latitude") else c("x", "y")
  ggplot2::ggplot(
    table[order(table$offset), ],
    ggplot2::aes(.data$x, .data$y, fill = .data$offset)
  ) +
    layers +
    ggplot2::scale_fill_viridis_c(
      "Genomic\noffset",
      option = "inferno",
      direction = -1,
      begin = 0.15,
      limits = c(0, NA)
    ) +
    ggplot2::coord_fixed(ratio) +
    ggplot2::labs(x = titles[1L], y = titles[2L]) +
    plot_theme() +
    ggplot2::theme(legend.position = "right")
}

#' The spacing of the regular grid on which the numeric `values` lie, or `NA`
#' @noRd
grid_step <- function(values) {
  gaps <- diff(sort(unique(values)))
  is_regular <- length(gaps) > 0L && all(abs(gaps / min(gaps) - round(gaps / min(gaps))) < 0.02)
  if (is_regular) max(gaps[gaps < 1.5 * min(gaps)]) else NA
}

offset_cells <- function(table, steps) {
  # A dot on every cell of a fine grid would hide it.
  every <- ceiling(sqrt(nrow(table) / 2500))
  is_dotted <- function(axis) {
    round((table[[axis]] - min(table[[axis]])) / steps[[axis]]) %% every == 0
  }
  list(
    ggplot2::geom_tile(width = steps$x * 1.02, height = steps$y * 1.02),
    ggplot2::geom_point(
      data = table[table$outside & is_dotted("x") & is_dotted("y"), ],
      shape = 21,
      fill = "white",
      size = 0.9,
      stroke = 0.2
    ),
    ggplot2::labs(caption = if (any(table$outside)) "Dots: outside the sampled environment")
  )
}

offset_points <- function(table) {
  is_few <- nrow(table) <= most_named
  list(
    ggplot2::geom_point(
      ggplot2::aes(shape = .data$range),
      size = if (is_few) 4 else 2,
      stroke = 0.2
    ),
    ggplot2::scale_shape_manual(
      "Environment",
      values = c(21, 24),
      labels = c("as sampled", "outside"),
      drop = FALSE
    ),
    if (is_few) name_points(ggplot2::aes(label = .data$population), lift = 1.3),
    ggplot2::scale_x_continuous(expand = ggplot2::expansion(0.1)),
    ggplot2::scale_y_continuous(expand = ggplot2::expansion(0.1))
  )
}
