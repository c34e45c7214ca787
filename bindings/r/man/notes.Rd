\name{notes}
\alias{notes}
\alias{tables}
\title{What a stage has found beside its result}
\description{
\code{notes} gives the program's closing lines. \code{tables} gives the further tables that were asked for
with \code{TRUE} in place of a path.
}
\usage{
notes(result)
tables(result)
}
\arguments{
\item{result}{What a stage has returned. A single object of MALDIquant's carries neither.}
}
\value{A character vector, and a named list of data frames.}
\examples{
run <- peakline::simulate(mz = c(1000, 1100), ions = 4, truth = TRUE)
peakline::notes(run)
peakline::tables(run)$truth
}
