# Text that reads the same in every locale.

# Text as UTF-8, whatever the locale. In the C locale R cannot tell what other bytes mean, so they
# are taken as UTF-8. Bytes that are not valid text are shown as codes, since no string function
# could take them.
as_utf8 <- function(x) {
  locale <- l10n_info()
  if (!locale$MBCS && !locale[["Latin-1"]] && Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")) {
    undeclared <- Encoding(x) == "unknown" & validUTF8(x)
    if (any(undeclared)) Encoding(x[undeclared]) <- "UTF-8"
  }
  x <- enc2utf8(x)
  invalid <- !validUTF8(x)
  if (any(invalid)) x[invalid] <- iconv(x[invalid], "UTF-8", "UTF-8", sub = "byte")
  x
}

squish <- function(x) {
  gsub("^ | $", "", gsub("[\\h\\v]+", " ", as_utf8(plain_text(x)), perl = TRUE), perl = TRUE)
}

# Capital and small letters of the Latin, Greek and Cyrillic alphabets. Turkish dotted and dotless
# i are both i, and the two forms of sigma are one.
letter_cases <- local({
  shifted <- c(0x41:0x5a, 0xc0:0xd6, 0xd8:0xde, 0x391:0x3a1, 0x3a3:0x3ab, 0x410:0x42f)
  paired <- c(
    seq(0x100, 0x12e, 2), seq(0x132, 0x136, 2), seq(0x139, 0x147, 2), seq(0x14a, 0x176, 2),
    seq(0x179, 0x17d, 2), seq(0x1cd, 0x1db, 2), seq(0x1de, 0x1ee, 2), seq(0x1f8, 0x21e, 2),
    seq(0x490, 0x4be, 2), seq(0x1e00, 0x1e94, 2), seq(0x1ea0, 0x1efe, 2)
  )
  list(
    capital = c(
      shifted, paired, 0x400:0x40f, 0x130, 0x131, 0x178, 0x3c2, 0x386, 0x388:0x38a, 0x38c, 0x38e,
      0x38f
    ),
    small = c(
      shifted + 32, paired + 1, 0x450:0x45f, 0x69, 0x69, 0xff, 0x3c3, 0x3ac, 0x3ad:0x3af, 0x3cc,
      0x3cd, 0x3ce
    )
  )
})

# tolower() that is the same in every locale.
fold_case <- function(x) {
  x <- as_utf8(if (is.character(x)) x else as.character(x))
  if (all(nchar(x, "bytes") == nchar(x), na.rm = TRUE)) {
    return(chartr("A-Z", "a-z", x))
  }
  chartr(intToUtf8(letter_cases$capital), intToUtf8(letter_cases$small), x)
}

plain_numbers <- function(x) {
  by_distinct(x, function(text) suppressWarnings(as.double(ascii_numbers(squish(text)))))
}

# East Asian keyboards type full-width digits and marks. Only text that is a number or a date
# changes.
ascii_numbers <- function(text) {
  wide <- grep(
    "^[-+.,/:% \\d\uff05\uff0b-\uff1a]*[\uff05\uff0b-\uff1a][-+.,/:% \\d]*$", text,
    perl = TRUE
  )
  text[wide] <- vapply(text[wide], function(x) {
    codes <- utf8ToInt(x)
    intToUtf8(codes - 0xfee0 * (codes > 0xff00))
  }, "")
  text
}
