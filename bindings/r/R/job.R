# Running a stage, for the functions that tools/write_stages.R declares. They hide R's own match, matrix and
# the like from all code of the package.

# The job gets only the arguments that the caller has written, since some stages tell a default from the same
# value given.
.given_options <- function(stage, frame) {
  is_missing <- function(keyword) eval(call("missing", as.name(keyword)), frame)
  keywords <- names(stage$params)
  options <- mget(keywords[!vapply(keywords, is_missing, NA)], frame)
  options[!vapply(options, is.null, NA)]
}

.run_stage <- function(name, inputs, frame) {
  stage <- .state$stages[[name]]
  options <- .given_options(stage, frame)
  if (name == "search" && !length(inputs) && !length(options)) {
    return(base::search())
  }
  inputs <- .sorted_inputs(inputs, name)
  job <- .checked(.Call(C_job_new, stage$name))
  on.exit(if (!identical(job, .state$last_job)) .end_job(job))
  for (keyword in names(options)) {
    .set_option(job, stage$params[[keyword]], keyword, options[[keyword]])
  }
  .add_inputs(job, inputs, name)
  .result_of(.run_job(job, .is_one_of_a_loop(name, inputs, options)), stage, inputs, options)
}

# Such a job outlives the call, so it must have no files.
.is_one_of_a_loop <- function(name, inputs, options) {
  name %in% c("deisotope", "pick") && length(inputs) == 1 && .is_spectrum(inputs[[1]]) &&
    is.null(options[["to"]])
}

# R notices Ctrl-C in Sys.sleep, where no code of ours is on the stack.
.await <- function(job) {
  while (!.Call(C_job_wait, job)) {
    Sys.sleep(0)
  }
}

# A further Ctrl-C leaves the job to end in the background.
.end_job <- function(job) {
  on.exit(.Call(C_close_handle, job))
  .Call(C_job_cancel, job)
  .await(job)
}

# In a loop over single spectra, each job takes over the tables of the last.
.run_job <- function(job, is_one_of_a_loop) {
  if (is_one_of_a_loop && !is.null(earlier <- .state$last_job)) {
    .state$last_job <- NULL
    .Call(C_job_follow, job, earlier)
    .Call(C_close_handle, earlier)
  }
  .checked(.Call(C_job_start, job))
  .await(job)
  results <- .Call(C_job_results, job)
  .warn(results$warnings)
  .warn(results$failed_inputs, "peakline_input_warning")
  .checked(results$failure)
  if (is_one_of_a_loop) {
    .state$last_job <- job
  }
  results
}
