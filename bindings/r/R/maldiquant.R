# MALDIquant's objects as our spectra, and the other way.

# The names in the metaData, as MALDIquantForeign gives them.
.meta_names <- c(
  id = "id", ms_level = "msLevel", time = "retentionTime", precursor_mz = "precursorMz",
  precursor_charge = "precursorCharge", activation = "activationMethod"
)
.polarities <- c(
  "+" = "positive", "-" = "negative", positive = "positive", negative = "negative",
  "ld+" = "positive", "ld-" = "negative"
)

.is_maldiquant <- function(x) {
  isS4(x) && inherits(x, c("MassSpectrum", "MassPeaks"))
}

# metaData is free in form, so what has another shape than ours is passed over.
.from_maldiquant <- function(x) {
  meta <- x@metaData
  spectrum <- list(mz = x@mass, intensity = x@intensity)
  for (field in names(.meta_names)) {
    value <- meta[[.meta_names[field]]]
    is_text <- field %in% c("id", "activation")
    if (length(value) == 1 && (if (is_text) is.character(value) else is.numeric(value))) {
      spectrum[[field]] <- value
    }
  }
  spectrum$polarity <- unname(.polarities[tolower(.said_text(x, c("polarity", "ionizationMode")))])
  spectrum$representation <- if (inherits(x, "MassPeaks")) "centroid"
  spectrum$pixel <- if (is.list(meta[["imaging"]]) && length(meta$imaging[["pos"]]) %in% 2:3) meta$imaging$pos
  spectrum
}

.meta_data_of <- function(spectrum) {
  if (.is_maldiquant(spectrum)) {
    return(spectrum@metaData)
  }
  spectrum <- unclass(.as_spectrum(spectrum))
  meta <- lapply(names(.meta_names), function(field) spectrum[[field]])
  names(meta) <- .meta_names
  meta$polarity <- spectrum[["polarity"]]
  meta <- Filter(function(value) length(value) && !is.na(value), meta)
  if (length(pixel <- spectrum[["pixel"]])) {
    meta$imaging <- list(pos = structure(pixel, names = c("x", "y", "z")[seq_along(pixel)]))
  }
  meta
}

# As in MALDIquant's own averages, a field in which the spectra differ holds all their values.
.merged_meta_data <- function(all) {
  sapply(names(all[[1]]), simplify = FALSE, function(field) {
    values <- unname(lapply(all, `[[`, field))
    if (length(unique(values)) == 1) values[[1]] else if (is.list(values[[1]])) values else unlist(values)
  })
}

# The slots are set, since the constructors warn of the values below zero that a baseline leaves.
.mass_object <- function(is_peaks, mz, intensity, meta_data, snr = NULL) {
  if (!requireNamespace("MALDIquant", quietly = TRUE)) {
    .stop_argument("this needs the package MALDIquant, which is not installed")
  }
  object <- methods::new(methods::getClass(
    if (is_peaks) "MassPeaks" else "MassSpectrum",
    where = asNamespace("MALDIquant")
  ))
  ascending <- order(mz)
  object@mass <- as.double(mz[ascending])
  object@intensity <- as.double(intensity[ascending])
  object@metaData <- as.list(meta_data)
  if (is_peaks) {
    object@snr <- if (is.null(snr)) rep(NA_real_, length(mz)) else as.double(snr[ascending])
  }
  object
}

# A stage's spectrum in the class of those that it was made from.
.maldiquant_like <- function(spectrum, sources) {
  first <- sources[[1]]
  meta <- if (length(sources) == 1) first@metaData else .merged_meta_data(lapply(sources, .meta_data_of))
  # Dewarping and calibrating move these.
  for (field in c("time", "precursor_mz")) {
    before <- .from_maldiquant(first)[[field]]
    if (length(sources) == 1 && isTRUE(abs(spectrum[[field]] - before) > 1e-12 * before)) {
      meta[[.meta_names[field]]] <- spectrum[[field]]
    }
  }
  is_peaks <- inherits(first, "MassPeaks")
  snr <- if (is_peaks && length(sources) == 1) first@snr[base::match(spectrum$mz, first@mass)]
  .mass_object(is_peaks, spectrum$mz, spectrum$intensity, meta, snr)
}

# Molecules stand at their mass, or at the average one where the isotopes are not resolved.
.positions_of <- function(table) {
  position <- table[[if ("mz" %in% names(table)) "mz" else "mass"]]
  if (!is.numeric(position) || !is.numeric(table[["intensity"]])) {
    .stop_argument("MassPeaks need the columns `mz` or `mass`, and `intensity`")
  }
  if (!is.null(table[["average_mass"]]) && is.null(table[["mz"]])) {
    position[is.na(position)] <- table$average_mass[is.na(position)]
  }
  position
}

# The name of the column that tells the spectra of a table apart, if any.
.spectrum_column <- function(table) {
  Find(function(name) name %in% names(table), c("spectrum", "spot"))
}

# One MassPeaks for each spectrum: of the stage's input if that was in memory, and else of those with rows.
.mass_peaks_of <- function(table) {
  position <- .positions_of(table)
  origin <- attr(table, "spectra")
  key <- .spectrum_column(table)
  keys <- if (is.null(key)) integer(nrow(table)) else table[[key]]
  if (length(origin) && all(keys %in% attr(origin, "keys"))) {
    rows <- split(seq_along(keys), factor(keys, attr(origin, "keys")))
  } else {
    rows <- split(seq_along(keys), factor(keys, unique(keys)))
    meta <- lapply(unname(rows), function(own) {
      Filter(nzchar, c(id = table[["native_id"]][own[1]], spot = table[["spot"]][own[1]]))
    })
    origin <- structure(meta, is_single = length(rows) == 1)
  }
  peaks <- Map(function(meta, own) {
    .mass_object(TRUE, position[own], table$intensity[own], meta, table[["snr"]][own])
  }, origin, unname(rows))
  if (attr(origin, "is_single")) peaks[[1]] else peaks
}

as_maldiquant <- function(x) {
  if (.is_maldiquant(x)) {
    return(x)
  }
  if (is.data.frame(x)) {
    return(.mass_peaks_of(x))
  }
  if (.is_spectrum(x)) {
    points <- .packed(x, NULL)
    is_peaks <- identical(.as_spectrum(x)[["representation"]], "centroid")
    return(.mass_object(is_peaks, points$mz, points$intensity, .meta_data_of(x)))
  }
  if (is.list(x)) {
    return(lapply(x, as_maldiquant))
  }
  if (!is.character(x)) {
    .stop_argument("a %s is no path, spectrum or data frame", class(x)[1])
  }
  as.list(unlist(lapply(as.vector(x), function(path) {
    lapply(as_maldiquant(read(path)), function(object) {
      object@metaData$file <- path
      object
    })
  })))
}
