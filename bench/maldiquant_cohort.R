# MALDIquant's standard workflow, with the settings of its example on bacterial species, from Bruker folders
# to a table of spectra by peaks. Replicates stay apart, so that their scatter can be measured.
# usage: Rscript maldiquant_cohort.R FOLDER TABLE.tsv
suppressPackageStartupMessages({
  library(MALDIquant)
  library(MALDIquantForeign)
})
paths <- commandArgs(trailingOnly = TRUE)
spectra <- importBrukerFlex(paths[1], verbose = FALSE)
spectra <- trim(spectra)
spectra <- transformIntensity(spectra, method = "sqrt")
spectra <- smoothIntensity(spectra, method = "SavitzkyGolay", halfWindowSize = 10)
spectra <- removeBaseline(spectra, method = "SNIP", iterations = 25)
spectra <- calibrateIntensity(spectra, method = "TIC")
spectra <- alignSpectra(spectra)
peaks <- detectPeaks(spectra, method = "MAD", halfWindowSize = 20, SNR = 2)
peaks <- binPeaks(peaks)
peaks <- filterPeaks(peaks, minFrequency = 0.25)
values <- intensityMatrix(peaks, spectra)
files <- vapply(spectra, function(spectrum) metaData(spectrum)$file, "")
sample <- substring(dirname(dirname(files)), nchar(normalizePath(paths[1])) + 2)
write.table(data.frame(sample, values, check.names = FALSE), paths[2], sep = "\t", quote = FALSE,
            row.names = FALSE)
