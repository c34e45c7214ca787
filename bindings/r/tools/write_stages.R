# Writes R/stages.R and a help page for each stage, from the library's parameter tables.
# usage, in src: Rscript write_stages.R SHARED_OBJECT

source("../R/text.R")
source("../R/package.R")
C_stage_at <- getNativeSymbolInfo("stage_at", dyn.load(commandArgs(trailingOnly = TRUE)))
reference <- readLines("../tools/commands.md", encoding = "UTF-8")

default_of <- function(param) {
  if (param$type == "flag") {
    return(identical(param$default, "true"))
  }
  if (param$type == "number" && !is.null(param$default)) as.numeric(param$default) else param$default
}

arguments_of <- function(stage) {
  defaults <- vapply(stage$params, function(param) deparse(default_of(param)), "")
  c("...", paste(names(stage$params), "=", defaults))
}

declaration_of <- function(name, stage) {
  sprintf(
    "%s <- function(%s) {\n  .run_stage(\"%s\", list(...), environment())\n}\n",
    name, toString(arguments_of(stage)), name
  )
}

escaped <- function(text) {
  gsub("([\\\\%{}])", "\\\\\\1", text)
}

# With flags and parameters as arguments.
as_rd <- function(text) {
  text <- gsub("(?<![\\w-])-o\\b", "`output`", escaped(text), perl = TRUE)
  text <- gsub("(?<![\\w-])--([a-z][a-z0-9-]*)", "`\\1`", text, perl = TRUE)
  gsub("`([^`]+)`", "\\\\code{\\1}", .respell(text))
}

# The paragraphs between the command's usage and its options, without Markdown's escapes.
description_of <- function(stage) {
  section <- reference[-seq_len(which(reference == paste("##", stage$name)) + 3)]
  gsub("\\\\(.)", "\\1", section[seq_len(grep("^(\\||##|```|Shared)", section)[1] - 1)])
}

kind_of <- function(param) {
  choices <- if (!is.null(param$choices)) sprintf("\\code{\"%s\"}", strsplit(param$choices, "|", TRUE)[[1]])
  kind <- switch(param$type,
    flag = "Logical",
    number = "A number",
    choice = paste("One of", toString(choices)),
    range = "A value or \\code{c(low, high)}",
    tolerance = paste(c("A text such as \\code{\"10ppm\"}, \\code{\"0.5Da\"}", choices), collapse = " or "),
    text = if (param$is_list) "Texts or numbers" else "A text",
    input = if (param$is_list) "Paths" else "A path",
    output = if (param$is_table && param$name != "output") {
      "A path, or \\code{TRUE} to keep it for \\code{\\link{tables}}"
    } else {
      "A path"
    }
  )
  paste0(kind, if (!is.null(param$unit)) paste(", in", escaped(param$unit)), ".")
}

item_of <- function(keyword, param) {
  help <- sub("goes to standard output", "is returned", param$help, fixed = TRUE)
  sprintf("\\item{%s}{%s %s}", keyword, kind_of(param), as_rd(help))
}

value_of <- function(stage) {
  gives_table <- isTRUE(stage$params$output$is_table)
  paste(if (is.null(stage$format)) {
    "A data frame."
  } else {
    switch(paste0(".", stage$format),
      . = "A list of data frames, named after the files, and the \\code{path} of their folder.",
      .json = "A list.",
      .mzML = paste(
        "Spectra, in the class in which they came; or else the path of their file.",
        if (gives_table) "What is no spectrum gives a data frame."
      ),
      sprintf("The path of the %s file.", stage$format)
    )
  }, "See \\link{peakline-package} for results, errors and warnings.")
}

page_of <- function(name, stage) {
  arguments <- escaped(arguments_of(stage))
  c(
    sprintf("\\name{%s}\n\\alias{%s}\n\\encoding{UTF-8}", name, name),
    sprintf("\\title{%s}", as_rd(sub("^(.)", "\\U\\1", stage$summary, perl = TRUE))),
    "\\description{", as_rd(description_of(stage)),
    if (name %in% .names_of_r) sprintf("Call it as \\code{peakline::%s}, since R has one of its own.", name),
    "}",
    sprintf("\\usage{\n%s(\n  %s\n)\n}", name, paste(arguments, collapse = ",\n  ")),
    "\\arguments{",
    "\\item{\\dots}{Paths, data frames, spectra, lists of these, or m/z and intensity as two vectors.}",
    mapply(item_of, names(stage$params), stage$params), "}",
    sprintf("\\value{%s}", value_of(stage))
  )
}

stages <- .declared_stages()
writeLines(
  c("# Written by tools/write_stages.R.\n", mapply(declaration_of, names(stages), stages)), "../R/stages.R"
)
for (name in names(stages)) {
  writeLines(page_of(name, stages[[name]]), sprintf("../man/stage-%s.Rd", name), useBytes = TRUE)
}
