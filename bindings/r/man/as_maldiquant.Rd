\name{as_maldiquant}
\alias{as_maldiquant}
\title{Convert to MALDIquant's objects}
\description{
A profile spectrum becomes a \code{MassSpectrum}, and a centroided one \code{MassPeaks}. A table of peaks,
ions or molecules becomes one \code{MassPeaks} for each spectrum, with the \code{metaData} of the stage's
input. Ions stand at their monoisotopic m/z, and molecules at their mass.
}
\usage{
as_maldiquant(x)
}
\arguments{
\item{x}{Paths, a spectrum, a list of spectra, or a data frame.}
}
\details{
In the \code{metaData}, the stages read and write \code{id}, \code{msLevel}, \code{retentionTime},
\code{polarity}, \code{precursorMz}, \code{precursorCharge}, \code{activationMethod} and \code{imaging$pos}.
They read \code{name}, \code{spot}, \code{patch} and \code{ionizationMode} too.
}
\value{
One object for a spectrum, or for the table of one; otherwise a list. Paths always give a list.
}
\examples{
if (requireNamespace("MALDIquant", quietly = TRUE)) {
  spectrum <- peakline::as_maldiquant(peakline::simulate(mz = c(1000, 1100), ions = 4))[[1]]
  peakline::as_maldiquant(peakline::deisotope(spectrum))
}
}
