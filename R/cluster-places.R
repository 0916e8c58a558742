# Coordinates: reading them, distances between them, and where the sun stands.

degree <- pi / 180

# Returns `x`, `y` and whether they are `degrees`. A fix that failed is NA in both.
read_places <- function(x, y, degrees) {
  numbers <- function(column) {
    values <- numbers_from_text(column$values, column$name)
    if (is.logical(values) && all(is.na(values))) values <- as.double(values)
    if (!is.numeric(values)) {
      stop_input("{.field {column$name}} must hold numbers, not {describe(values)}.")
    }
    as.double(values)
  }
  places <- list(x = numbers(x), y = numbers(y), degrees = degrees)
  # Collars write a failed fix as blanks, as 0 and 0, or as a code.
  odd <- which(places$x == places$y)
  odd <- odd[places$x[odd] %in% c(0, missing_codes[abs(missing_codes) > 360])]
  odd <- c(odd, which(is.na(places$x) != is.na(places$y)))
  if (length(odd) > 0) places$x[odd] <- places$y[odd] <- NA
  if (all(is.na(places$x))) stop_input("No row has both {.field {c(x$name, y$name)}}.")
  if (degrees) check_degrees(places, x$name, y$name) else check_metres(places, x$name, y$name)
  places
}

check_degrees <- function(places, x_name, y_name) {
  some <- round(seq(1, length(places$x), length.out = 1000))
  some <- c(some[!is.na(places$x[some])], which.max(places$x))
  x <- stats::median(places$x[some])
  y <- stats::median(places$y[some])
  if (max(abs(x), abs(y)) > 360) {
    stop_input(c(
      "{.field {c(x_name, y_name)}} look like metres, not degrees.",
      i = "Give projected coordinates as {.arg easting} and {.arg northing}."
    ), "predation_coordinates")
  }
  misnamed <- !is.null(column_like(x_name, "latitude") %||% column_like(y_name, "longitude"))
  # No land predator lives south of 60 S or north of 84 N.
  if (misnamed || (abs(x) <= 90 && (y < -60 || y > 84))) {
    stop_input(c(
      "Longitude and latitude seem to be swapped.",
      x = "The longitude, {.field {x_name}}, is about {round(x)}, and the latitude,
        {.field {y_name}}, about {round(y)}."
    ), "predation_coordinates")
  }
  is_off <- function(x, y) abs(y) > 90 | x < -180 | x > 360
  ends <- function(x) c(min(x, na.rm = TRUE), max(x, na.rm = TRUE))
  if (any(is_off(ends(places$x), ends(places$y)))) {
    stop_input(c(
      "The position in {rows_text(which(is_off(places$x, places$y)))} is not on the globe.",
      i = "Longitude and latitude may be swapped there, or in metres. Make a failed fix blank."
    ), "predation_coordinates")
  }
}

check_metres <- function(places, x_name, y_name) {
  reach <- pmax(abs(places$x), abs(places$y))
  if (max(reach, na.rm = TRUE) <= 360) {
    stop_input(c(
      "{.field {c(x_name, y_name)}} look like degrees or kilometres, not metres.",
      i = "Give degrees as {.arg longitude} and {.arg latitude}."
    ), "predation_coordinates")
  }
  off <- which(reach > 1e8)
  if (length(off) > 0) stop_input("The position in {rows_text(off)} is too large to be metres.")
  if (!is.null(column_like(x_name, "northing") %||% column_like(y_name, "easting"))) {
    stop_input("Easting and northing seem to be swapped.", "predation_coordinates")
  }
}

# A zone's number, negative in the south.
check_utm_zone <- function(utm_zone) {
  if (is.null(utm_zone)) {
    return(NULL)
  }
  text <- if (is.atomic(utm_zone) && length(utm_zone) == 1) fold_case(utm_zone) else NA_character_
  parts <- captured(text, "^(\\d{1,2}) ?(n|north|south|)$")
  if (!as.double(parts[1]) %in% 1:60) {
    stop_input(c(
      "{.arg utm_zone} must be like {.val 12 north} or {.val 36 south}, not {describe(utm_zone)}.",
      i = "Spell out the south, since on a GPS unit S is a band in the north."
    ))
  }
  as.double(parts[1]) * if (parts[2] == "south") -1 else 1
}

# Krueger's series for WGS 84, to the third order, which is right to a millimetre within a zone.
from_utm <- function(easting, northing, zone) {
  if (any(easting < -5e5 | easting > 1.5e6 | abs(northing) > 1.1e7)) {
    stop_input(
      "These are not UTM coordinates: easting and northing may be swapped.", "predation_coordinates"
    )
  }
  n <- 1 / (2 * 298.257223563 - 1)
  scale <- 0.9996 * 6378137 / (1 + n) * (1 + n^2 / 4 + n^4 / 64)
  beta <- c(n / 2 - 2 * n^2 / 3 + 37 * n^3 / 96, n^2 / 48 + n^3 / 15, 17 * n^3 / 480)
  delta <- c(2 * n - 2 * n^2 / 3 - 2 * n^3, 7 * n^2 / 3 - 8 * n^3 / 5, 56 * n^3 / 15)
  plane <- complex(real = northing - 1e7 * (zone < 0), imaginary = easting - 5e5) / scale
  sphere <- plane - drop(sin(outer(plane, 2 * 1:3)) %*% beta)
  conformal <- asin(sin(Re(sphere)) / cosh(Im(sphere)))
  longitude <- 6 * abs(zone) - 183 + atan2(sinh(Im(sphere)), cos(Re(sphere))) / degree
  latitude <- (conformal + drop(sin(outer(conformal, 2 * 1:3)) %*% delta)) / degree
  list(x = wrap_degrees(longitude), y = latitude)
}

wrap_degrees <- function(longitude) (longitude + 180) %% 360 - 180

# Metres from one place to others that are near it.
metres_from <- function(x, y, to_x, to_y, degrees) {
  if (!degrees) {
    return(sqrt((to_x - x)^2 + (to_y - y)^2))
  }
  6378137 * degree * sqrt((wrap_degrees(to_x - x) * cos(degree * y))^2 + (to_y - y)^2)
}

# Whether the sun has set, by the Astronomical Almanac's short formulas for its place.
is_night <- function(seconds, longitude, latitude) {
  day <- seconds / 86400 - 10957.5
  anomaly <- degree * (357.529 + 0.98560028 * day)
  ecliptic <- degree * (280.459 + 0.98564736 * day + 1.915 * sin(anomaly) + 0.02 * sin(2 * anomaly))
  sidereal <- degree * (280.4606 + 360.98564737 * day + longitude)
  tilt <- degree * 23.436
  across <- cos(sidereal) * cos(ecliptic) + sin(sidereal) * cos(tilt) * sin(ecliptic)
  height <- cos(degree * latitude) * across + sin(degree * latitude) * sin(tilt) * sin(ecliptic)
  # Its radius and refraction keep the sun in sight until its centre is 0.833 degrees down.
  height < sin(-0.833 * degree)
}
