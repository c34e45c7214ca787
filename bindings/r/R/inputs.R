# A call's inputs: paths, data frames and spectra.

.is_points <- function(x) {
  is.numeric(x) && length(dim(x)) < 2
}

# Paths, data frames and spectra, one to an element and under the names that their lists gave them.
.flattened <- function(x) {
  if (is.data.frame(x) || .is_spectrum(x)) {
    return(list(x))
  }
  if (inherits(x, "peakline_folder")) {
    return(list(x$path))
  }
  if (is.list(x)) {
    return(as.list(do.call(c, lapply(x, .flattened))))
  }
  if (is.character(x) || is.factor(x)) {
    return(as.list(as.character(x)))
  }
  if (!is.numeric(x)) {
    .stop_argument("a %s is no path, spectrum or data frame", class(x)[1])
  }
  if (length(x) != 1) {
    .stop_argument("give the points as two vectors, m/z and intensity, or as a matrix of these two columns")
  }
  list(.as_text(x))
}

# The attribute `is_single` tells one input from a list of one.
.sorted_inputs <- function(inputs, stage) {
  given <- as.character(names(inputs))
  is_pair <- length(inputs) == 2 && .is_points(inputs[[1]]) && .is_points(inputs[[2]])
  unknown <- setdiff(given, c("", if (is_pair) c("mz", "intensity")))
  if (length(unknown)) {
    .stop_argument("%s has no argument `%s`", stage, unknown[1])
  }
  if (is_pair) {
    is_swapped <- identical(given[1], "intensity") || identical(given[2], "mz")
    inputs <- list(list(mz = inputs[[1 + is_swapped]], intensity = inputs[[2 - is_swapped]]))
  }
  structure(.flattened(inputs), is_single = length(inputs) == 1 && .is_spectrum(inputs[[1]]))
}

.add_inputs <- function(job, inputs, stage) {
  is_spectrum <- vapply(inputs, .is_spectrum, NA)
  ids <- character(length(inputs))
  ids[is_spectrum] <- .native_ids(inputs[is_spectrum], with_names = stage == "matrix")
  for (i in seq_along(inputs)) {
    input <- inputs[[i]]
    if (is_spectrum[i]) {
      .checked(.Call(C_job_add_spectrum, job, .packed(input, ids[i])))
    } else if (is.data.frame(input)) {
      .checked(.Call(C_job_add_input, job, .table_file(job, input, paste0("table", i), names(inputs)[i])))
    } else {
      .checked(.Call(C_job_add_input, job, .as_path(input)))
    }
  }
}
