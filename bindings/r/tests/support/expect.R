# What the tests share. They run in an empty folder, and a warning that is not expected is an error.
options(warn = 2)
dir.create(folder <- tempfile())
setwd(folder)

small_run <- function(...) {
  peakline::simulate(mz = c(1000, 1100), ions = 4, ...)
}

# The columns alone.
expect_same <- function(one, other, ...) {
  stopifnot(nrow(one) > 0, all.equal(c(one), c(other), ...))
}

expect_condition <- function(code, class, words) {
  condition <- tryCatch(code, condition = identity)
  if (!inherits(condition, class) || !grepl(words, conditionMessage(condition), fixed = TRUE)) {
    stop("expected a ", class, " that says '", words, "', but got: ", toString(condition))
  }
  invisible(condition)
}
