# Loading and attaching.

# `stages`: what the library declares. `last_job`: see .run_job.
.state <- new.env()

# By the names of their functions, and their parameters by those of their arguments.
.declared_stages <- function() {
  by_keyword <- function(items) {
    names(items) <- .keyword_of(vapply(items, `[[`, "", "name"))
    items
  }
  stages <- list()
  while (!is.null(stage <- .Call(C_stage_at, length(stages)))) {
    stage$params <- by_keyword(stage$params)
    stages <- c(stages, list(stage))
  }
  by_keyword(stages)
}

# R has these too, and scripts rely on them. Its search() takes no arguments, so ours can stand in for it.
.names_of_r <- c("filter", "match", "matrix", "plot", "simulate", "smooth", "write")

.onLoad <- function(libname, pkgname) {
  .state$stages <- .declared_stages()
}

.onAttach <- function(libname, pkgname) {
  attached <- as.environment(paste0("package:", pkgname))
  rm(list = intersect(.names_of_r, names(attached)), envir = attached)
  packageStartupMessage("R's own ", toString(.names_of_r), " are not masked; for ours, write peakline::NAME.")
}
