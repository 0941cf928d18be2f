# Used by dev/test arm: reads the machine code of the kernels, to see that they work on vectors.

#' The instructions in the lines `listing` of `objdump --disassemble --reloc --demangle
#' --no-show-raw-insn`, as a data frame. `copy` tells apart the functions that share a `name`, and
#' `callee` is the function that a call goes to.
read_instructions <- function(listing) {
  is_start <- grepl("^[0-9a-f]+ <.*>:$", listing)
  is_instruction <- grepl("^ +[0-9a-f]+:\t", listing)
  call <- "^\t+[0-9a-f]+: R_AARCH64_(CALL|JUMP)26\t"
  following <- c(listing[-1L], "")[is_instruction]
  copy <- cumsum(is_start)[is_instruction]
  data.frame(
    copy = copy,
    name = sub("^[0-9a-f]+ <(.*)>:$", "\\1", listing[is_start])[copy],
    text = sub("^[^\t]*\t", "", listing[is_instruction]),
    callee = ifelse(grepl(call, following), sub(call, "", following), "")
  )
}

#' A row for each function in the data frame `code` whose name matches the string `pattern`: its
#' instructions, its arithmetic on whole vectors and on one or two numbers, its moves of vectors to
#' and from the stack, and its calls to operations on vectors that should have been inlined
count_instructions <- function(code, pattern) {
  code <- code[grepl(pattern, code$name), ]
  is_arithmetic <- grepl("^f(n?(add|sub|mul|madd|msub)|div|ml[as]|(max|min)(nm)?)\t", code$text)
  is_whole <- grepl("\tv[0-9]+[.](4s|2d)", code$text)
  kinds <- cbind(
    all = rep(TRUE, nrow(code)),
    vector = is_arithmetic & is_whole,
    scalar = is_arithmetic & !is_whole,
    stack = grepl("^(ld|st)(r|ur|p)\tq.*\\[(sp|x29)", code$text),
    calls = grepl("numeric(::|[.][.]|4)simd|core_arch", code$callee)
  )
  data.frame(name = code$name[!duplicated(code$copy)], rowsum(kinds + 0L, code$copy))
}

#' What is wrong with the `kernels` that `count_instructions()` gives, as strings
neon_faults <- function(kernels) {
  if (sum(kernels$vector) == 0L) {
    return("No kernel that uses NEON was found.")
  }
  # A kernel may do this much around its loops. An operation that is done lane by lane takes 8 or 16
  # instructions at each use, and soon passes it.
  spare <- 64L
  is_scalar <- kernels$scalar > ifelse(kernels$vector == 0L, 0L, spare + kernels$vector / 10)
  c(
    sprintf("%s does too much of its arithmetic on single numbers.", kernels$name[is_scalar]),
    sprintf(
      "%s moves more vectors through the stack than it computes.",
      kernels$name[kernels$stack > spare + kernels$vector]
    ),
    sprintf("%s calls a vector operation that was not inlined.", kernels$name[kernels$calls > 0L])
  )
}

#' Print the counts for the kernels in the Rust library `path`, and quit if any is at fault
judge_neon <- function(path) {
  flags <- c("--disassemble", "--reloc", "--demangle", "--no-show-raw-insn")
  listing <- system2("aarch64-linux-gnu-objdump", c(flags, shQuote(path)), stdout = TRUE)
  # Those of `vectorise!`, and the products of matrices.
  kernels <- count_instructions(read_instructions(listing), "::(kernel_target_)?neon$")
  print(kernels[order(kernels$name), ], row.names = FALSE, width = 120L)
  faults <- neon_faults(kernels)
  if (length(faults) > 0L) {
    writeLines(c("", faults))
    quit(status = 1L)
  }
}
