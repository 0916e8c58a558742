check_age_classes <- function(age_classes) {
  age_classes <- check_numbers(age_classes, 0)
  if (!rlang::is_named(age_classes) || is.unsorted(age_classes, strictly = TRUE)) {
    stop_input("{.arg age_classes} must name the rising ages at which classes begin, as in
      {.code c(calf = 0, prime = 1, old = 10)}.")
  }
  check_distinct(names(age_classes), "age class")
  age_classes
}

classify_ages <- function(age, age_classes) {
  age_classes <- check_age_classes(age_classes)
  class <- findInterval(age, age_classes)
  if (any(class == 0, na.rm = TRUE)) {
    stop_input(
      "{.arg age_classes} starts at {age_classes[[1]]}, but there are ages of
        {min(age, na.rm = TRUE)}."
    )
  }
  factor(class, seq_along(age_classes), names(age_classes))
}
