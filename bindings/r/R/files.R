# Results that are files, and showing them.

# From the job's temporary folder to R's, where it lasts for the session.
.moved <- function(path) {
  dir.create(folder <- tempfile("peakline", tempdir(check = TRUE)))
  moved <- paste0(folder, "/", basename(path))
  if (!suppressWarnings(file.rename(path, moved)) && !file.copy(path, folder, recursive = TRUE)) {
    .stop("file", sprintf("%s: cannot keep the result there", folder))
  }
  moved
}

.extension <- function(path) {
  tolower(tools::file_ext(.valid(as.vector(path))))
}

.file_result <- function(path) {
  if (!is.character(path)) {
    return(NULL)
  }
  kind <- switch(.extension(path[1]), svg = , png = , pdf = "peakline_figure", html = "peakline_report")
  structure(as.vector(path[1]), class = c(kind, "peakline_file"))
}

.copy_result <- function(file, path) {
  if (.extension(path) != .extension(file)) {
    .stop_argument("%s: this is a .%s file; give the stage an `output`", path, .extension(file))
  }
  if (dir.exists(file) || !suppressWarnings(file.copy(.as_path(file), path, overwrite = TRUE))) {
    .stop("file", sprintf("%s: cannot copy %s there", path, file))
  }
}

print.peakline_file <- function(x, ...) {
  print(as.vector(x))
  invisible(x)
}

print.peakline_figure <- function(x, ...) {
  if (interactive()) {
    getOption("viewer", utils::browseURL)(normalizePath(x))
  }
  print.peakline_file(x)
}

print.peakline_report <- print.peakline_figure

print.peakline_folder <- function(x, ...) {
  found <- tables(x)
  cat(sprintf("$%s: %d rows\n", names(found), vapply(found, nrow, 0L)), "$path: ", x$path, "\n", sep = "")
  invisible(x)
}

.bytes_of <- function(file) {
  readBin(file, "raw", file.size(file))
}

.text_of <- function(file) {
  text <- rawToChar(.bytes_of(file))
  Encoding(text) <- "UTF-8"
  text
}

# The document outlives R's temporary folder, so the figure joins knitr's own.
knit_print.peakline_figure <- function(x, ...) {
  path <- knitr::fig_path(.extension(x), number = substr(tools::md5sum(x), 1, 8))
  copy <- file.path(c(knitr::opts_knit$get("base.dir"), knitr::opts_knit$get("output.dir"), ".")[1], path)
  if (startsWith(path, "/")) {
    copy <- path
  }
  dir.create(dirname(copy), showWarnings = FALSE, recursive = TRUE)
  .copy_result(x, copy)
  knitr::include_graphics(path, error = FALSE)
}

knit_print.peakline_report <- function(x, ...) {
  knitr::asis_output(repr_html.peakline_report(x))
}

repr_svg.peakline_figure <- function(obj, ...) {
  if (.extension(obj) == "svg") .text_of(obj)
}

repr_png.peakline_figure <- function(obj, ...) {
  if (.extension(obj) == "png") .bytes_of(obj)
}

# In a frame of its own, and on one line, which Markdown leaves alone.
repr_html.peakline_report <- function(obj, ...) {
  page <- .text_of(obj)
  for (character in c("&", "<", ">", "\"", "\n")) {
    page <- gsub(character, sprintf("&#%d;", utf8ToInt(character)), page, fixed = TRUE)
  }
  paste0("<iframe sandbox srcdoc=\"", page, "\" style=\"width: 100%; height: 40em; border: 0\"></iframe>")
}

as.data.frame.peakline_file <- function(x, ...) {
  as.data.frame(as.vector(x), ...)
}
