# MALDIquant's usual steps, from a table of points to one of monoisotopic peaks.
# usage: Rscript maldiquant.R POINTS.tsv IONS.tsv
suppressPackageStartupMessages(library(MALDIquant))
paths <- commandArgs(trailingOnly = TRUE)
points <- read.delim(paths[1], colClasses = "numeric")
spectrum <- createMassSpectrum(points$mz, points$intensity)
spectrum <- smoothIntensity(spectrum, method = "SavitzkyGolay", halfWindowSize = 5)
spectrum <- removeBaseline(spectrum, method = "SNIP", iterations = 100)
peaks <- detectPeaks(spectrum, method = "SuperSmoother", halfWindowSize = 10, SNR = 3)
ions <- monoisotopicPeaks(peaks, minCor = 0.9, size = 2:10)
found <- data.frame(spectrum = 0, mz = mass(ions), charge = 1, intensity = intensity(ions), snr = snr(ions))
write.table(found, paths[2], sep = "\t", quote = FALSE, row.names = FALSE)
