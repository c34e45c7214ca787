\name{read}
\alias{read}
\alias{write}
\title{Read and write spectra}
\description{
\code{read} takes the mass spectra of a file in any format. \code{peakline::write} writes spectra or a table
in the format that the extension names, or copies a file that a stage has returned.
}
\usage{
read(path, ms_level = NULL, spectra = NULL)
write(x, path)
}
\arguments{
\item{path}{The file.}
\item{ms_level}{The MS levels to read; all without it.}
\item{spectra}{The native ids to read, or the positions, counted from 0 as in the column \code{spectrum}.}
\item{x}{A spectrum, a list of them, a data frame, or the file of a result.}
}
\value{
\code{read} gives a list of spectra. Each is a list, in which what is unknown is \code{NA} or \code{NULL}.
A list of your own with the first two fields, and any others, is a spectrum too, as is a matrix of two columns.
\item{mz, intensity}{The points.}
\item{ms_level, time, id, index}{The time is in seconds, and the position counts from 0.}
\item{polarity}{\code{"positive"} or \code{"negative"}.}
\item{representation}{\code{"profile"} or \code{"centroid"}.}
\item{precursor_mz, precursor_charge, activation, isolation}{The last is \code{c(low, high)}.}
\item{pixel}{\code{c(x, y)} or \code{c(x, y, z)}.}
\item{mobility}{One value, or one for each point.}
\item{mobility_kind}{\code{"drift time"}, \code{"1/K0"} or \code{"unstated"}.}
}
\examples{
path <- tempfile(fileext = ".mgf")
peakline::write(list(mz = c(175.119, 262.151), intensity = c(9, 4), ms_level = 2, precursor_mz = 450.7), path)
peakline::read(path)
}
