# Tables, as data frames.

.data_frame <- function(columns, name) {
  columns <- lapply(columns, function(column) if (is.character(column)) .valid(column) else column)
  rows <- if (length(columns)) length(columns[[1]]) else 0L
  structure(columns,
    names = .valid(names(columns)), row.names = .set_row_names(rows), class = "data.frame", input_name = name
  )
}

.write_table <- function(table, path) {
  is_plain <- vapply(table, function(column) is.atomic(column) && length(column) == nrow(table), NA)
  if (!length(table) || !all(is_plain)) {
    .stop_argument("a data frame needs columns, and each must be a plain vector")
  }
  columns <- lapply(table, function(column) {
    is_number <- (is.numeric(column) || is.logical(column)) && !inherits(column, "integer64")
    if (is_number) as.double(column) else .as_utf8(as.character(column))
  })
  names(columns) <- .as_utf8(names(table))
  .checked(.Call(C_write_table, columns, path))
}

# A stage reads a data frame from a file of the job's, and knows it by that file's name.
.table_file <- function(job, table, fallback, given = NULL) {
  name <- c(given[nzchar(given)], attr(table, "input_name"), fallback)[1]
  path <- .checked(.Call(C_job_temporary_path, job, paste0(.as_utf8(name), ".tsv")))
  .write_table(table, path)
  path
}
