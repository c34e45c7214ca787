# What a stage returns.

notes <- function(result) {
  as.character(attr(result, "notes"))
}

tables <- function(result) {
  Filter(is.data.frame, as.list(if (inherits(result, "peakline_folder")) result else attr(result, "tables")))
}

# As the program names a sample after its file. NULL if there is no one such.
.name_of <- function(inputs) {
  if (length(inputs) != 1 || is.data.frame(inputs[[1]])) {
    return(if (length(inputs) == 1) attr(inputs[[1]], "input_name"))
  }
  if (is.character(inputs[[1]])) {
    name <- sub("\\.gz$", "", basename(.as_path(inputs[[1]])), useBytes = TRUE)
    sub("(.)\\.[^.]*$", "\\1", name, useBytes = TRUE)
  }
}

.result_of <- function(results, stage, inputs, options) {
  is_each <- startsWith(as.character(names(results$tables)), "output/")
  if (any(is_each)) {
    each <- sub("^output/", "", names(results$tables)[is_each], useBytes = TRUE)
    frames <- structure(Map(.data_frame, results$tables[is_each], each), names = each)
    return(.with_findings(frames, results$notes, NULL))
  }
  found <- lapply(results$tables, .data_frame, .name_of(inputs))
  names(found) <- .keyword_of(names(found))
  further <- found[names(found) != "output"]
  is_in_memory <- length(inputs) && all(vapply(inputs, .is_spectrum, NA))
  result <- if ("output" %in% names(found)) {
    .with_origin(found[["output"]], if (is_in_memory && !isTRUE(options[["replicates"]])) inputs)
  } else if (identical(stage$format, "")) {
    folder <- if (is.null(results$path)) options[["out_dir"]] else .moved(results$path)
    structure(c(further, path = as.vector(folder)), class = "peakline_folder")
  } else if (!is.null(results$path)) {
    .kept_result(results$path, stage, if (is_in_memory && is.null(options[["to"]])) inputs)
  } else {
    .file_result(.named_output(stage, options))
  }
  .with_findings(result, results$notes, further)
}

# The main one, if there are several.
.named_output <- function(stage, options) {
  is_output <- vapply(stage$params[names(options)], function(param) param$type == "output", NA)
  paths <- Filter(is.character, options[is_output])
  unlist(paths[order(!names(paths) %in% c("output", "out_dir"))])[1]
}

# An object of MALDIquant's stays just that.
.with_findings <- function(result, notes, further) {
  if (is.null(result)) {
    return(invisible())
  }
  if (isS4(result)) {
    return(result)
  }
  attr(result, "notes") <- .lines_of(notes)
  attr(result, "tables") <- if (length(further) && !inherits(result, "peakline_folder")) further
  result
}

# For as_maldiquant.
.with_origin <- function(table, spectra) {
  key <- .spectrum_column(table)
  keys <- if (identical(key, "spectrum")) seq_along(spectra) - 1L else unique(unlist(table[key]))
  if (length(spectra) && length(keys) == length(spectra) && !is.null(table[["intensity"]])) {
    meta <- lapply(spectra, .meta_data_of)
    attr(table, "spectra") <- structure(meta, keys = keys, is_single = attr(spectra, "is_single"))
  }
  table
}

.kept_result <- function(path, stage, spectra) {
  if (identical(stage$format, "json") && endsWith(path, ".json")) {
    objects <- .simplified(.checked(.Call(C_parse_json, .text_of(path))))
    return(if (length(objects) == 1) objects[[1]] else objects)
  }
  if (length(spectra) && endsWith(path, ".mzML")) {
    return(.spectra_like(read(path), spectra, is_sum = stage$name == "average"))
  }
  .file_result(.moved(path))
}

# JSON's arrays of plain values, as vectors.
.simplified <- function(value) {
  if (!is.list(value)) {
    return(value)
  }
  are_plain <- vapply(value, is.atomic, NA) & lengths(value) == 1
  if (length(value) && is.null(names(value)) && all(are_plain)) unlist(value) else lapply(value, .simplified)
}

# Spectra that came in memory go back in their class, under their names, and singly if one came singly.
.spectra_like <- function(made, given, is_sum) {
  places <- base::match(vapply(made, `[[`, "", "id"), .native_ids(given))
  if (length(made) == length(given)) {
    places <- seq_along(given)
  }
  for (i in seq_along(made)) {
    sources <- if (is_sum) given else given[places[i]]
    if (.is_maldiquant(sources[[1]])) {
      made[[i]] <- .maldiquant_like(made[[i]], sources)
    }
  }
  if (length(made) == 1 && (is_sum || attr(given, "is_single"))) {
    return(made[[1]])
  }
  structure(made, names = names(given)[places])
}
