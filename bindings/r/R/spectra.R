# Spectra as lists, and files of them.

# In the order of src/spectra.c.
.fields <- c(
  "mz", "intensity", "ms_level", "time", "id", "polarity", "representation", "precursor_mz",
  "precursor_charge", "activation", "isolation", "pixel", "mobility", "mobility_kind", "index"
)
# Each in the order of the library's enumeration.
.choices <- list(
  polarity = c("positive", "negative"), representation = c("profile", "centroid"),
  mobility_kind = c("drift time", "1/K0", "unstated")
)

.is_spectrum <- function(x) {
  if (is.list(x)) {
    return(!is.data.frame(x) && is.numeric(x[["mz"]]))
  }
  .is_maldiquant(x) || is.matrix(x) && is.numeric(x) && ncol(x) == 2
}

.as_spectrum <- function(x) {
  if (is.list(x)) x else if (is.matrix(x)) list(mz = x[, 1], intensity = x[, 2]) else .from_maldiquant(x)
}

# Their own ids, or else their spots, if those tell them apart. The word "file=" of an id names a sample.
.native_ids <- function(spectra, with_names = FALSE) {
  said <- function(field) vapply(spectra, .said_text, "", field, USE.NAMES = FALSE)
  are_distinct <- function(values) !anyNA(values) && !anyDuplicated(values)
  ids <- said("id")
  spots <- said(c("spot", "patch"))
  if (!are_distinct(ids)) {
    ids <- if (are_distinct(spots)) character(length(ids)) else sprintf("index=%d", seq_along(ids) - 1L)
  }
  with_word <- function(word, values) {
    adds <- !is.na(values) & nzchar(values) & !grepl(word, ids, fixed = TRUE, useBytes = TRUE)
    ids[adds] <- paste0(
      ids[adds], ifelse(nzchar(ids[adds]), " ", ""), word, gsub(" ", "%20", values[adds], fixed = TRUE)
    )
    ids
  }
  if (with_names) {
    ids <- with_word("file=", if (is.null(names(spectra))) said("name") else names(spectra))
  }
  .as_utf8(with_word("spot=", spots))
}

# The first of these fields that holds a text.
.said_text <- function(spectrum, fields) {
  said <- if (is.list(spectrum)) spectrum else if (isS4(spectrum)) spectrum@metaData
  for (field in fields) {
    if (is.character(value <- said[[field]]) && length(value) == 1 && nzchar(value)) {
      return(value)
    }
  }
  NA_character_
}

.packed_field <- function(value, field, points) {
  sizes <- switch(field, mz = , intensity = points, mobility = c(1, points), isolation = 2, pixel = 2:3, 1)
  if (!length(value) %in% sizes) {
    .stop_argument("`%s` has %d values, but needs %s", field, length(value), paste(sizes, collapse = " or "))
  }
  if (field %in% c("id", "activation")) {
    return(.as_text(value))
  }
  if (field %in% names(.choices)) {
    if (!value %in% .choices[[field]]) {
      .stop_argument("`%s` is '%s'; expected one of %s", field, value, toString(.choices[[field]]))
    }
    value <- which(.choices[[field]] == value)
  }
  is_whole <- field %in% c("ms_level", "precursor_charge", "pixel")
  if (!is.numeric(value) || is_whole && !isTRUE(all(value == round(value) & abs(value) < 2^31))) {
    .stop_argument("`%s` must be %s", field, if (is_whole) "whole" else "numeric")
  }
  as.double(value)
}

# For src/spectra.c. The points may come in any order, as they may in a file.
.packed <- function(x, id) {
  spectrum <- unclass(.as_spectrum(x))
  unknown <- setdiff(names(spectrum), .fields)
  if (length(unknown)) {
    .stop_argument("a spectrum has no field `%s`; there are %s", unknown[1], toString(.fields))
  }
  spectrum[["id"]] <- id
  packed <- lapply(.fields, function(field) {
    value <- spectrum[[field]]
    is_known <- field %in% c("mz", "intensity") || length(value) > 1 || length(value) && !is.na(value)
    if (is_known) .packed_field(value, field, length(spectrum[["mz"]]))
  })
  names(packed) <- .fields
  if (isTRUE(is.unsorted(packed$mz))) {
    arrays <- c("mz", "intensity", if (length(packed[["mobility"]]) > 1) "mobility")
    packed[arrays] <- lapply(packed[arrays], `[`, order(packed$mz))
  }
  packed
}

.next_spectrum <- function(reader) {
  spectrum <- .checked(.Call(C_reader_next, reader))
  if (is.null(spectrum)) {
    return(NULL)
  }
  names(spectrum) <- .fields
  for (field in names(.choices)) {
    spectrum[[field]] <- .choices[[field]][spectrum[[field]]]
  }
  spectrum$id <- .valid(spectrum$id)
  class(spectrum) <- "peakline_spectrum"
  spectrum
}

.spectrum_at <- function(key, reader, path) {
  is_key <- !is.na(key) && (is.character(key) || is.numeric(key) && key >= 0 && key < 2^31 && key %% 1 == 0)
  if (!is_key || !.checked(.Call(C_reader_seek, reader, if (is.character(key)) .as_utf8(key) else key))) {
    .stop_argument("%s: there is no spectrum '%s'", path, key)
  }
  .next_spectrum(reader)
}

read <- function(path, ms_level = NULL, spectra = NULL) {
  if (!is.null(ms_level) && (!is.numeric(ms_level) || anyNA(ms_level))) {
    .stop_argument("`ms_level` must be numeric")
  }
  reader <- .checked(.Call(C_reader_open, .as_path(path)))
  on.exit(.Call(C_close_handle, reader))
  is_wanted <- function(spectrum) {
    spectrum$ms_level > 0 && (is.null(ms_level) || spectrum$ms_level %in% ms_level)
  }
  found <- Filter(is_wanted, lapply(spectra, .spectrum_at, reader, path))
  while (is.null(spectra) && !is.null(spectrum <- .next_spectrum(reader))) {
    if (is_wanted(spectrum)) {
      found[[length(found) + 1]] <- spectrum
    }
  }
  .warn(.Call(C_reader_warning, reader))
  found
}

.write_spectra <- function(spectra, path) {
  if (!all(vapply(spectra, .is_spectrum, NA))) {
    .stop_argument("`x` must be a data frame, spectra, or a file that a stage has returned")
  }
  writer <- .checked(.Call(C_writer_open, path))
  on.exit(.Call(C_close_handle, writer))
  ids <- .native_ids(spectra)
  for (i in seq_along(spectra)) {
    .checked(.Call(C_writer_add, writer, .packed(spectra[[i]], ids[i])))
  }
  .warn(.checked(.Call(C_writer_finish, writer)))
}

write <- function(x, path) {
  if (is.data.frame(x)) {
    .write_table(x, .as_path(path))
  } else if (inherits(x, "peakline_file")) {
    .copy_result(x, .as_path(path))
  } else {
    .write_spectra(.flattened(x), .as_path(path))
  }
  invisible(path)
}

as.data.frame.peakline_spectrum <- function(x, ...) {
  data.frame(mz = x$mz, intensity = x$intensity)
}

print.peakline_spectrum <- function(x, ...) {
  span <- if (length(x$mz)) sprintf(" from m/z %.4f to %.4f", min(x$mz), max(x$mz)) else ""
  cat(sprintf("MS%d spectrum %s: %d points%s\n", x$ms_level, x$id, length(x$mz), span))
  invisible(x)
}
