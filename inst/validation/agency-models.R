# The arguments of fit_population() for four real data sets. The tests fit these too.

# Schaub & Kéry (2022), chapter 17: ages at harvest, a survey of hunters, and collars.
elk_arguments <- function() {
  elk <- textbook_data("elk")
  sheet <- data.frame(year = 1988:1993, t(elk$C), t(elk$H), t(elk$R))
  names(sheet)[-1] <- c(paste0("shot", 1:17), "asked", "reported", "hunted", "died", "lived")
  # Their first numbers are Poisson, about a stable distribution with 420 in the first class.
  guess <- leslie_model(c(1, rep(0.8, 16)), c(0, rep(0.25, 16)), "pre", open_ended = FALSE)
  stable <- Re(eigen(as.matrix(projection_matrix(guess)))$vectors[, 1])
  first <- 420 * stable / stable[1]
  list(
    model = leslie_model(
      c(1, rep("survival", 16)), c(0, rep("f", 16)), "pre",
      open_ended = FALSE, where = survival ~ (1 - h) * s
    ),
    prior = list(f ~ uniform(0, 1), s ~ uniform(0, 1), h ~ uniform(0, 1), r ~ uniform(0, 1)),
    data = sheet,
    effects = list(f ~ free(year), s ~ free(year), h ~ free(year), r ~ free(year)),
    observed = list(
      cbind(shot1:shot17) ~ binomial(h * r, cbind(age1:age17)),
      reported ~ binomial(r, asked),
      cbind(hunted, died, lived) ~ multinomial(h, (1 - h) * (1 - s), survival)
    ),
    initial = first, initial_sd = 1 / sqrt(first)
  )
}

# Chapter 11: counts of pairs, and rings. Young a nest are taken as known, since broods are
# censored.
woodchat_arguments <- function() {
  shrike <- textbook_data("woodchat11")
  rings <- marked_animals(
    shrike$ch,
    age = c("juvenile", "adult")[shrike$age], no_effort = 1963 + c(10, 15:18, 21:25)
  )
  list(
    model = stage_model(
      recruit ~ young / 2 * s_juvenile * (recruit + adult),
      adult ~ s_adult * (recruit + adult) + immigrants
    ),
    prior = list(
      young ~ lognormal(mean = 3.53, sd = 0.18), immigrants ~ half_normal(30),
      s_juvenile ~ uniform(0, 1), s_adult ~ uniform(0, 1),
      p_juvenile ~ uniform(0, 1), p_adult ~ uniform(0, 1),
      sd(s_juvenile) ~ uniform(0, 5), sd(s_adult) ~ uniform(0, 5), sd(immigrants) ~ uniform(0, 5)
    ),
    data = list(data.frame(year = 1964:1992, pairs = shrike$count), rings = rings),
    effects = list(s_juvenile ~ (1 | year), s_adult ~ (1 | year), immigrants ~ (1 | year)),
    where = list(total ~ recruit + adult),
    observed = list(
      pairs ~ poisson(total),
      rings ~ recaptures(c(s_juvenile, s_adult), c(p_juvenile, p_adult))
    )
  )
}

# Posterior means and SDs, as published with the book's code. A year of NA is for a parameter.
published_values <- rbind(
  data.frame(
    case = "elk", term = rep(c("total", "h"), each = 6), year = 1988:1993,
    published = c(2096, 1998, 2048, 2240, 2300, 1991, 0.116, 0.145, 0.086, 0.085, 0.080, 0.182),
    published.sd = c(45, 170, 223, 286, 337, 356, 0.012, 0.018, 0.011, 0.013, 0.013, 0.036)
  ),
  data.frame(
    case = "woodchat", year = c(rep(NA, 5), 1992),
    term = c("s_juvenile", "s_adult", "p_juvenile", "p_adult", "immigrants", "total"),
    published = c(0.052, 0.411, 0.147, 0.462, 6.8, 11.1),
    published.sd = c(0.024, 0.068, 0.082, 0.104, 1.4, 2.6)
  )
)

beside_published <- function(fit, case) {
  columns <- c("term", "year", "estimate", "std.error")
  ours <- rbind(tidy(fit, "years")[columns], cbind(tidy(fit), year = NA)[columns])
  table <- published_values[published_values$case == case, ]
  cbind(table, ours[match(paste(table$term, table$year), paste(ours$term, ours$year)), 3:4])
}

textbook_data <- function(name) {
  found <- new.env()
  utils::data(list = name, package = "IPMbook", envir = found)
  found[[name]]
}

# The winter count follows the hunt of the row before. J and SU, calves and the yearlings and cows
# with them, are from summer. The count's CV is our assumption.
reindeer_arguments <- function(folder) {
  list(
    model = stage_model(
      calf_f ~ births / 2 * s_adult * (yearling_f + cow),
      calf_m ~ births / 2 * s_adult * (yearling_f + cow),
      yearling_f ~ s_calf * calf_f,
      yearling_m ~ s_calf * calf_m,
      cow ~ s_adult * (yearling_f + cow),
      bull ~ s_adult * (yearling_m + bull)
    ),
    prior = list(
      births ~ beta(mean = 0.6, sd = 0.15), s_calf ~ beta(mean = 0.85, sd = 0.08),
      s_adult ~ beta(mean = 0.93, sd = 0.04)
    ),
    data = read_field_data(file.path(folder, "Data_Hardangervidda_2018.csv")),
    effects = list(births ~ (1 | year)),
    where = list(
      calves ~ calf_f + calf_m, females ~ yearling_f + cow, males ~ yearling_m + bull,
      total ~ calves + females + males
    ),
    removals = list(
      calf_f ~ H0f, calf_m ~ H0m, yearling_f ~ H1f, yearling_m ~ H1m, cow ~ Hadf, bull ~ Hadm
    ),
    observed = list(
      N_v ~ lognormal(lag(total), cv = 0.1),
      cbind(C0, Cf, Cm) ~ dirichlet_multinomial(calves, females, males),
      cbind(J, SU) ~ dirichlet_multinomial(before_hunt(calves), before_hunt(females + yearling_m))
    )
  )
}

# The sheet has densities and no areas, so numbers are for 1,000 square kilometres of each unit. It
# has no sample sizes either: the 300 does and fawns classified are our assumption.
mule_deer_arguments <- function(folder) {
  list(
    model = stage_model(
      fawn ~ births * (s_fawn / 2 * fawn + s_doe * doe),
      doe ~ s_fawn / 2 * fawn + s_doe * doe,
      buck ~ s_fawn / 2 * fawn + s_buck * buck
    ),
    prior = list(
      births ~ lognormal(mean = 1, sd = 0.3), s_fawn ~ beta(mean = 0.5, sd = 0.15),
      s_doe ~ beta(mean = 0.8, sd = 0.07), s_buck ~ beta(mean = 0.55, sd = 0.15)
    ),
    data = read_field_data(file.path(folder, "mule_deer_units.csv")), by = "unit",
    effects = list(births ~ winter_min_c + coyote_index + (1 | year) + (1 | unit)),
    where = list(total ~ fawn + doe + buck),
    observed = list(
      deer = 1000 * deer_per_km2 ~ lognormal(total),
      `fawns per 100 does` = 100 * fawns / does ~ ratio(fawn, doe, size = 300),
      `bucks per 100 does` = 100 * bucks / does ~ ratio(buck, doe)
    )
  )
}
