# Texts on their way to the library, which takes UTF-8 and the system's paths, and back.

.keyword_of <- function(name) {
  chartr("-", "_", name)
}

# With the parameters' names as arguments.
.respell <- function(text) {
  found <- gregexpr("`[a-z0-9-]+`", text)
  regmatches(text, found) <- lapply(regmatches(text, found), .keyword_of)
  text
}

# R would spell out each byte beyond ASCII there.
.is_ascii_locale <- function() {
  isTRUE(l10n_info()$codeset %in% c("ANSI_X3.4-1968", "ASCII", "US-ASCII"))
}

.as_utf8 <- function(text) {
  convert <- Encoding(text) == "latin1" | !(l10n_info()[["UTF-8"]] || .is_ascii_locale())
  text[convert] <- enc2utf8(text[convert])
  text
}

.as_path <- function(path) {
  if (!is.character(path) || length(path) != 1 || is.na(path)) {
    .stop_argument("a path must be one string, and not NA")
  }
  path <- as.vector(path)
  path <- if (.is_ascii_locale()) .as_utf8(path) else enc2native(path)
  Encoding(path) <- "unknown"
  path.expand(path)
}

# The name of a file need not be UTF-8.
.valid <- function(text) {
  invalid <- !validUTF8(text)
  text[invalid] <- iconv(text[invalid], "UTF-8", "UTF-8", sub = "byte")
  text
}

# Numbers keep all their digits, whatever options() say.
.as_text <- function(values) {
  if (is.logical(values)) {
    return(tolower(values))
  }
  if (is.object(values) || !is.numeric(values)) {
    return(.as_utf8(as.character(values)))
  }
  short <- sprintf("%.15g", values)
  ifelse(!is.finite(values) | suppressWarnings(as.numeric(short)) == values, short, sprintf("%.17g", values))
}
