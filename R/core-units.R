# The units of time that users may name, in days.
unit_days <- c(day = 1, week = 7, month = 365 / 12, year = 365)
