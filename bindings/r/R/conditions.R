# The library's messages, as conditions.

# The call by which the user has entered the package.
.user_call <- function() {
  for (frame in seq_len(sys.nframe())) {
    if (identical(environment(sys.function(frame)), topenv())) {
      return(sys.call(frame))
    }
  }
}

.stop <- function(kind, message) {
  classes <- c(sprintf("peakline_%s_error", kind), "peakline_error")
  stop(errorCondition(message, class = classes, call = .user_call()))
}

.stop_argument <- function(format, ...) {
  .stop("argument", sprintf(format, ...))
}

# For what a routine in C returns.
.checked <- function(value) {
  if (inherits(value, "peakline_failure")) {
    .stop(value$kind, .lines_of(value$message))
  }
  value
}

.lines_of <- function(text) {
  if (is.null(text) || !nzchar(text)) {
    return(character())
  }
  lines <- strsplit(.valid(text), "\n", fixed = TRUE)[[1]]
  if (any(grepl("`", lines, fixed = TRUE))) .respell(lines) else lines
}

.warn <- function(text, class = NULL) {
  for (line in .lines_of(text)) {
    warning(warningCondition(line, class = c(class, "peakline_warning"), call = .user_call()))
  }
}
