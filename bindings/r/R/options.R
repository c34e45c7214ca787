# A call's arguments, as the texts of a job's parameters.

.range_text <- function(value, keyword) {
  is_sequence <- is.numeric(value) && length(value) > 2 && isTRUE(all(diff(value) == 1))
  ends <- if (is_sequence) range(value) else value
  if (length(ends) != 2) {
    .stop_argument("`%s` takes a lowest and a highest value, such as c(1, 4)", keyword)
  }
  paste(ifelse(is.na(ends) | is.infinite(ends), "", .as_text(ends)), collapse = ":")
}

.value_text <- function(param, keyword, value) {
  if (!is.atomic(value)) {
    .stop_argument("`%s` takes no %s", keyword, class(value)[1])
  }
  if (param$type == "range" && length(value) != 1) {
    return(.range_text(value, keyword))
  }
  if (anyNA(value)) {
    .stop_argument("`%s` is NA; NULL gives the default", keyword)
  }
  if (!length(value) && param$is_list) "none" else paste(.as_text(value), collapse = ",")
}

.option_paths <- function(job, param, keyword, value) {
  files <- if (is.data.frame(value)) list(value) else as.list(value)
  if (length(files) != 1 && !param$is_list) {
    .stop_argument("`%s` takes one file", keyword)
  }
  vapply(files, function(file) {
    if (param$type == "input" && is.data.frame(file)) {
      return(.table_file(job, file, keyword))
    }
    if (!is.character(file)) {
      .stop_argument("`%s` takes a path, and no %s", keyword, class(file)[1])
    }
    .as_path(file)
  }, "")
}

.set_option <- function(job, param, keyword, value) {
  if (param$type == "output" && (isTRUE(value) || isFALSE(value))) {
    return(if (value) .checked(.Call(C_job_keep, job, param$name)))
  }
  names_files <- param$type %in% c("input", "output")
  texts <- if (names_files) .option_paths(job, param, keyword, value) else .value_text(param, keyword, value)
  for (text in texts) {
    .checked(.Call(C_job_set, job, param$name, text))
  }
}
