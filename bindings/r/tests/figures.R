source("support/expect.R")

run <- small_run()
figure <- peakline::plot(peakline::read(run)[[1]])
peakline::write(figure, "copy.svg")
stopifnot(any(grepl("<svg", readLines("copy.svg"))))

# As IRkernel asks.
if (requireNamespace("repr", quietly = TRUE)) {
  stopifnot(grepl("<svg", repr::repr_svg(figure)), is.null(repr::repr_png(figure)))
  stopifnot(identical(repr::repr_png(peakline::plot(run, to = "png"))[2:4], charToRaw("PNG")))
  stopifnot(grepl("^<iframe [^<]*></iframe>$", repr::repr_html(peakline::report(run))))
}

if (requireNamespace("knitr", quietly = TRUE)) {
  page <- knitr::knit(text = c("```{r}", "figure", "peakline::report(run)", "```"), quiet = TRUE)
  shown <- sub("(?s).*!\\[[^]]*\\]\\(([^)]*)\\).*", "\\1", page, perl = TRUE)
  stopifnot(startsWith(shown, "figure/"), tools::md5sum(shown) == tools::md5sum(figure))
  stopifnot(grepl("<iframe", page))
}
