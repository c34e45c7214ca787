\name{peakline-package}
\alias{peakline-package}
\alias{peakline}
\title{From raw mass spectra to masses, identifications and amounts}
\description{
Every command of the program is a function with the same name, such as \code{\link{deisotope}},
\code{\link{search}} and \code{\link{quantify}}. Its options are arguments, with \code{_} for \code{-}.

\code{library(peakline)} leaves R's own \code{filter}, \code{match}, \code{matrix}, \code{plot},
\code{simulate}, \code{smooth} and \code{write} in view, so write \code{peakline::} before ours.
\code{search()} without arguments is R's.
}
\section{Inputs}{
Paths; two vectors, of m/z and intensity; spectra (see \code{\link{read}}); MALDIquant's \code{MassSpectrum}
and \code{MassPeaks}; data frames; and lists of these. All spectra of a call are one input.
}
\section{Results}{
Tables are data frames. Their numbers are not rounded, and 64-bit ids are texts. Spectra that were given in
memory come back in their class. Other results are paths, under \code{tempdir()} unless \code{output} or
\code{out_dir} is given; \code{\link{write}} copies them. Figures and reports show in knitr and Jupyter.
See also \code{\link{notes}} and \code{\link{as_maldiquant}}.
}
\section{Conditions}{
An error has the class \code{peakline_error}, and one of \code{peakline_argument_error},
\code{peakline_data_error}, \code{peakline_file_error} and \code{peakline_memory_error}. A warning is a
\code{peakline_warning}; that for one bad input of several is a \code{peakline_input_warning} too.

Ctrl-C cancels a stage, and no incomplete file is written.
}
\examples{
run <- peakline::simulate(mz = c(1000, 1100), ions = 4)
spectrum <- peakline::read(run)[[1]]
peakline::deisotope(spectrum$mz, spectrum$intensity, charge = 1:2)
}
\keyword{package}
