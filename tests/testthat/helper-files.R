# Writes lines, in some encoding and with some line end, to a file that lasts as long as the test.
text_file <- function(
  lines,
  extension = ".txt",
  end = "\n",
  encoding = "UTF-8",
  frame = parent.frame()
) {
  stopifnot(is.character(lines), !anyNA(lines))
  path <- withr::local_tempfile(fileext = extension, .local_envir = frame)
  bytes <- iconv(paste0(lines, end, collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1]]
  stopifnot(is.raw(bytes))
  writeBin(bytes, path)
  path
}

messages_of <- function(code) gsub("\\s+", " ", paste(capture_messages(code), collapse = " "))
