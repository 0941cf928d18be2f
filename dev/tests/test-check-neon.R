testthat::local_edition(3)
source("../check-neon.R", local = TRUE)

# A function as objdump lists it. A call is followed by the line that names its target.
listed <- function(name, instructions, callee = NULL) {
  c(
    sprintf("0000000000000000 <%s>:", name),
    sprintf("%4x:\t%s", 4L * seq_along(instructions), instructions),
    if (!is.null(callee)) c(" ffc:\tbl\t0 <x>", paste0("\t\t\tffc: R_AARCH64_CALL26\t", callee)),
    ""
  )
}
counted <- function(...) count_instructions(read_instructions(c(...)), "::neon$")

whole <- rep(c("fmla\tv0.4s, v1.4s, v2.s[1]", "fdiv\tv0.2d, v1.2d, v2.2d"), 50)
partial <- rep(c("fmadd\td0, d1, d2, d3", "fadd\tv0.2s, v1.2s, v2.2s"), 50)
spills <- rep(c("stp\tq0, q1, [sp, #32]", "ldur\tq0, [x29, #-16]"), 100)

test_that("each copy of a kernel is counted apart, and other functions are not", {
  kernels <- counted(
    listed("a::neon", c(whole, partial[1:2], spills[1:4], "ldr\tq0, [x1]", "ldr\tx0, [sp]")),
    listed("a::portable", partial),
    listed("a::neon", whole[1:3], callee = "core::panicking::panic_bounds_check")
  )
  expect_equal(kernels$name, c("a::neon", "a::neon"))
  expect_equal(unname(as.matrix(kernels[-1])), rbind(c(108, 100, 2, 4, 0), c(4, 3, 0, 0, 0)))
  expect_length(neon_faults(kernels), 0)
})

test_that("scalar code, stack traffic, calls and the lack of kernels fail", {
  faults <- function(...) neon_faults(counted(listed("a::neon", whole), listed("b::neon", ...)))
  expect_match(faults(c(whole, partial)), "^b::neon .* single numbers")
  expect_match(faults(partial[1]), "^b::neon .* single numbers")
  expect_match(faults(c(whole, spills)), "^b::neon .* stack")
  expect_match(faults(whole, callee = "numeric::simd::math::exp"), "^b::neon .* inlined")
  expect_match(faults(whole, callee = ".text._ZN7numeric4simd4math3exp17hE"), "inlined")
  expect_match(neon_faults(counted(listed("a::portable", whole))), "No kernel")
})
