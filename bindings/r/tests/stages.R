source("support/expect.R")

# Attaching masks nothing of R's but search(), which still answers.
library(peakline)
own <- unlist(lapply(c("base", "stats", "graphics", "grDevices", "utils", "methods"), getNamespaceExports))
stopifnot(identical(intersect(ls("package:peakline"), own), "search"), identical(search(), base::search()))

# Vectors give the ions of their file, whatever came before.
run <- small_run(spectra = 10, truth = TRUE)
spectra <- read(run)
whole <- deisotope(run)
stopifnot(identical(class(whole), "data.frame"), is.integer(whole$charge), nrow(tables(run)$truth) == 40)
stopifnot(grepl("10 spectra read", notes(whole)[1]))
columns <- c("mz", "charge", "intensity", "q_value")
for (snr in list(NULL, 50, NULL)) {
  singly <- do.call(rbind, lapply(spectra, function(each) deisotope(each$mz, each$intensity, snr = snr)))
  expect_same(singly[columns], whole[whole$snr >= max(snr, 0), columns], tolerance = 0)
}
expect_same(deisotope(spectra), whole, tolerance = 0)
stopifnot(identical(names(deisotope(numeric(), numeric())), names(whole)))

# Points in any form.
mz <- spectra[[1]]$mz
height <- round(spectra[[1]]$intensity)
peaks <- pick(mz, height)
expect_same(pick(rev(mz), rev(as.integer(height))), peaks)
expect_same(pick(intensity = height, mz = mz), peaks)
expect_same(pick(cbind(mz, height)), peaks)
expect_same(pick(data.frame(mz, intensity = height))["mz"], peaks["mz"])

# Options in any form.
options(OutDec = ",")
doubly <- peakline::simulate(instrument = "orbitrap", mz = c(500, 600), ions = 12, charge = 2:4)
expected <- deisotope(doubly, charge = "1:3", q_value = "0.2")
for (charge in list(1:3, c(1, 3), c(NA, 3), c(-Inf, 3))) {
  expect_same(deisotope(doubly, charge = charge, q_value = 0.2), expected)
}
options(OutDec = ".")
passing_on <- function(path, charge) deisotope(path, charge = charge)
expect_same(passing_on(run), whole)
writeLines(c(">P1", "MCPEPTIDESK"), "a,1.fasta")
stopifnot(setequal(
  digest("a,1.fasta", fixed_mods = character(), variable_mods = c("Phospho (S)", "Phospho (T)"),
    keep_methionine = TRUE, max_variable_mods = 1
  )$peptide,
  c("MCPEPTIDESK", "MCPEPT[Phospho]IDESK", "MCPEPTIDES[Phospho]K")
))
stopifnot(all.equal(isotopes(1500.5, charge = 2)$mz[1], 751.257276))

# Spectra come back as they came.
smoothed <- peakline::smooth(spectra[[1]])
stopifnot(inherits(smoothed, "peakline_spectrum"), identical(smoothed$mz, mz))
stopifnot(all.equal(smoothed$intensity, read(peakline::smooth(run))[[1]]$intensity, tolerance = 1e-6))
stopifnot(identical(names(baseline(list(a = spectra[[1]], b = spectra[[2]]))), c("a", "b")))
stopifnot(identical(read(run, spectra = c("scan=3", "scan=1")), spectra[c(3, 1)]))
stopifnot(identical(read(run, spectra = 9), spectra[10]), !length(read(run, ms_level = 2)))
stopifnot(info(run)$spectra == 10, length(info(run)$mz) == 2, info(run, doubly)[[2]]$spectra == 1)

# All that a spectrum says is written and read.
for (mobility in list(1.25, c(0.75, 1.5))) {
  said <- list(
    mz = c(100, 200), intensity = c(5, 6), ms_level = 2, time = 61.5, id = "scan=7", polarity = "negative",
    representation = "centroid", precursor_mz = 500.25, precursor_charge = 3, activation = "ETD+HCD",
    isolation = c(499.5, 501.5), pixel = c(3, 4), mobility = mobility, mobility_kind = "1/K0"
  )
  peakline::write(said, "a.mzML")
  stopifnot(all.equal(unclass(read("a.mzML")[[1]])[names(said)], said))
}

# Data frames pass from stage to stage under their names, and ids keep their 64 bits.
map <- features(peakline::simulate(instrument = "orbitrap", centroided = TRUE, duration = 120, ions = 40))
map$id[1:2] <- c("18446744073709551615", "9007199254740993")
expect_same(peakline::filter(map, charge = c(0, Inf))[c("id", "mz")], map[c("id", "mz")], tolerance = 1e-14)
stopifnot(c("left", "right") %in% names(link(list(left = map, right = map))))
stopifnot(nrow(align(map, reference = map)) == nrow(map))
stopifnot(c("left", "right") %in% names(link(align(list(left = map, right = map)))))

# Nothing of the jobs stays behind.
dir.create("jobs")
Sys.setenv(TMPDIR = "jobs")
stopifnot(file.exists(small_run()), nrow(peakline::filter(map, charge = 2)) > 0, !length(dir("jobs")))
