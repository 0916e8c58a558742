# Numbers that become names or labels must not follow the user's print options.
with_plain_numbers <- function(code) {
  usual <- options(OutDec = ".", scipen = 0)
  on.exit(options(usual))
  code
}

# Without paste0(), as.character() puts off the work until the options are back.
plain_text <- function(x) {
  if (is.character(x)) {
    return(x)
  }
  text <- replace(with_plain_numbers(paste0(as.character(x))), is.na(x), NA)
  # Collar 100000 is not 1e+05.
  if (is.double(x) && !is.object(x)) {
    whole <- which(abs(x) >= 1e5 & abs(x) < 1e12 & x == round(x))
    text[whole] <- sprintf("%.0f", x[whole])
  }
  text
}

format_count <- function(x) {
  format(x, big.mark = ",", decimal.mark = ".", scientific = FALSE, trim = TRUE, digits = 7)
}

# Nobody can read more digits than this has.
most_digits <- 1e10

format_fixed <- function(x, digits = 3, signed = FALSE) {
  text <- sprintf(if (signed) "%+.*f" else "%.*f", as.integer(digits), round(x, digits) + 0)
  huge <- which(is.finite(x) & abs(x) >= most_digits)
  text[huge] <- sprintf(if (signed) "%+.2g" else "%.2g", x[huge])
  ifelse(is.na(x), "NA", text)
}

format_signif <- function(x, digits = 4) {
  vapply(x, format, "", digits = digits, big.mark = ",", decimal.mark = ".", scientific = 3)
}

format_percent <- function(x, digits = 0) {
  ifelse(is.na(x), "NA", paste0(format_fixed(100 * x, digits), "%"))
}

# Never rounds a chance to certainty.
format_chance <- function(x) {
  text <- format_percent(x)
  text[which(x > 0 & x <= 0.005)] <- "<1%"
  text[which(x < 1 & x >= 0.995)] <- ">99%"
  text
}

# A proportion that the user chose, with the digits they gave.
format_share <- function(x) sprintf("%.6g%%", 100 * x)

format_interval <- function(low, high, formatter = format_fixed, ...) {
  ifelse(is.na(low) & is.na(high), "NA", paste(formatter(low, ...), "to", formatter(high, ...)))
}

interval_name <- function(level) paste(format_share(level), "interval")

format_bytes <- function(bytes) {
  size <- structure(bytes, class = "object_size")
  with_plain_numbers(format(size, units = "auto", standard = "SI"))
}

count_of <- function(n, noun, plural = paste0(noun, "s")) {
  paste(format_count(n), ifelse(n == 1, noun, plural))
}

say <- function(...) {
  writeLines(strwrap(with_plain_numbers(paste0(...)), width = getOption("width"), exdent = 2))
}

say_warnings <- function(texts) {
  if (length(texts) > 0) {
    say("WARNING: ", texts)
    cat("\n")
  }
}

say_notes <- function(notes) {
  if (length(notes) > 0) {
    cat("\n")
    say("Note: ", notes)
  }
}

# Prints named columns of text, the first `labels` of them aligned left, on one screen.
say_table <- function(columns, labels = 1, most = 20) {
  rlang::local_options(OutDec = ".", scipen = 0)
  columns <- without_nulls(as.list(columns))
  rows <- length(columns[[1]])
  most <- getOption("predation.rows", most)
  cells <- Map(function(column, header, left) {
    text <- c(header, plain_text(utils::head(column, most)))
    format(text, justify = if (left) "left" else "right")
  }, columns, names(columns), seq_along(columns) <= labels)
  cat("\n")
  writeLines(trimws(do.call(paste, c(unname(cells), sep = "  ")), "right"))
  if (rows > most) say("... and ", count_of(rows - most, "more row"), "; see summary() or tidy().")
}

format_p <- function(p) ifelse(!is.na(p) & p < 0.001, "<0.001", format_fixed(p))

# The fewest digits that read back as the same number.
exact_text <- function(x) {
  short <- sprintf("%.15g", x)
  ifelse(as.double(short) == x, short, sprintf("%.17g", x))
}

# "2001 to 2004, 2007"
year_runs <- function(years) {
  runs <- split(years, cumsum(diff(c(-Inf, years)) != 1))
  some_of(vapply(runs, function(run) paste(plain_text(unique(range(run))), collapse = " to "), ""))
}
