source("support/expect.R")
library(peakline)

if (requireNamespace("MALDIquant", quietly = TRUE)) {
  # MALDIquant's own spectra, of which a part will do.
  utils::data("fiedler2009subset", package = "MALDIquant")
  spectra <- MALDIquant::trim(fiedler2009subset[1:3], c(1000, 2000))
  names(spectra) <- c("first one", "second", "third")
  first <- spectra[[1]]

  for (stage in list(peakline::smooth, baseline, average)) {
    made <- stage(first)
    stopifnot(MALDIquant::isMassSpectrum(made), identical(made@metaData, first@metaData))
    stopifnot(all.equal(made@intensity, stage(first@mass, first@intensity)$intensity))
  }
  flat <- baseline(spectra)
  stopifnot(MALDIquant::isMassSpectrumList(flat), identical(names(flat), names(spectra)))
  stopifnot(identical(flat[[3]]@metaData, spectra[[3]]@metaData), median(flat[[1]]@intensity) < 500)
  meta <- average(spectra)@metaData
  stopifnot(identical(meta$laserShots, first@metaData$laserShots), length(meta$file) == 3)
  stopifnot(identical(peakline::filter(spectra, spectra = 1)[[1]]@metaData, spectra[[2]]@metaData))

  ions <- deisotope(first)
  peaks <- as_maldiquant(ions)
  stopifnot(nrow(ions) > 5, MALDIquant::isMassPeaks(peaks), identical(peaks@metaData, first@metaData))
  stopifnot(identical(peaks@mass, ions$mz), identical(peaks@snr, ions$snr))
  stopifnot(MALDIquant::isMassPeaks(as_maldiquant(deconvolve(first))))

  for (polarity in c("-", "negative")) {
    first@metaData$polarity <- polarity
    expect_same(deisotope(first)["mass"], deisotope(spectra[[1]], polarity = "negative")["mass"])
  }

  # A spectrum without peaks keeps its place.
  picked <- as_maldiquant(pick(c(spectra, empty = MALDIquant::createMassSpectrum(numeric(), numeric()))))
  stopifnot(MALDIquant::isMassPeaksList(picked), identical(names(picked), c(names(spectra), "empty")))
  stopifnot(length(picked$empty) == 0)
  stopifnot(nrow(MALDIquant::intensityMatrix(MALDIquant::binPeaks(picked[1:3]))) == 3)
  strong <- peakline::filter(picked[[1]], intensity = c(5000, Inf))
  stopifnot(identical(strong@snr, picked[[1]]@snr[picked[[1]]@intensity >= 5000]), length(strong) > 0)
  stopifnot(identical(peakline::matrix(spectra)[[1]], names(spectra)))

  # Peak lists are a plate, and its table knows them again in any order.
  plate <- rev(picked[1:3])
  calibrated <- suppressWarnings(calibrate(plate))
  stopifnot(identical(unique(calibrated$spot), unname(vapply(plate, function(each) each@metaData$patch, ""))))
  again <- as_maldiquant(calibrated[order(calibrated$mz), ])
  stopifnot(identical(lapply(again, MALDIquant::metaData), lapply(plate, MALDIquant::metaData)))
  stopifnot(all.equal(lapply(again, MALDIquant::intensity), lapply(plate, MALDIquant::intensity)))

  # Files, and what they say of a spectrum.
  run <- peakline::simulate(instrument = "orbitrap", centroided = TRUE, duration = 30, ions = 10)
  scans <- as_maldiquant(run)
  stopifnot(MALDIquant::isMassPeaksList(scans), MALDIquant::isMassSpectrumList(as_maldiquant(small_run())))
  expect_same(deisotope(scans), deisotope(run))
  peakline::write(scans, "copy.mzML")
  stopifnot(identical(read("copy.mzML"), read(run)))
}
