test_that("the total and its variance are as worked by hand", {
  kills <- expect_silent(cluster_kills(kill ~ large, two_sizes()[c("kill", "large")]))
  total <- glance(kills)
  expect_equal(total$estimate, 20 + 40 / 4 + 8 * 3 / 4)
  # Chance at 48 clusters, and the error of two shares from 20 visits each.
  expect_equal(total$std.error^2, 3 / 16 * (48 + (40^2 + 8^2) / 20), tolerance = 1e-6)
  margin <- qnorm(0.975) * total$std.error / (48 * 1 / 3 * 2 / 3)
  expect_equal(
    c(total$conf.low, total$conf.high), 20 + 48 * plogis(qlogis(1 / 3) + c(-1, 1) * margin)
  )
  expect_equal(predict(kills, data.frame(large = 0:1)), c(0.25, 0.75))
  expect_equal(sum(tidy(kills, "animals")$estimate), total$estimate)
  expect_equal(sum(tidy(kills, "clusters")$kills), total$estimate)
  everywhere <- glance(cluster_kills(kill ~ large, two_sizes(unvisited = c(0, 0))))
  expect_equal(unlist(everywhere[1:4], use.names = FALSE), c(20, 0, 20, 20))
})

test_that("real pumas give the logit of glm(), and the checked total", {
  pumas <- field_data("puma_clusters.csv")
  formula <- kill ~ log(fixes) + night_share
  kills <- expect_no_warning(suppressMessages(cluster_kills(formula, pumas)))
  expect_near(coef(kills), c(-3.9600, 2.4327, 0.3900), 5e-5)
  expect_near(glance(kills)$estimate, 623.0, 0.05)
  plain <- glm(formula, binomial, pumas)
  expect_equal(vcov(kills), vcov(plain), tolerance = 1e-3)
  expect_equal(AIC(kills), AIC(plain))
  without <- glm(formula, binomial, subset(pumas, puma != 6))
  left_out <- predict(without, subset(pumas, puma == 6 & !is.na(kill)), "response")
  expect_equal(subset(tidy(kills, "animals"), animal == 6)$predicted, sum(left_out))
  expect_identical(aicc_table(kills, one = quietly(update(kills, . ~ 1)))$model[2], "one")
})

test_that("the AUC is the share of pairs that fits without their animal put in order", {
  kills <- example_kills()
  table <- subset(tidy(kills, "clusters"), visited)
  table$kill <- table$kill == "yes"
  for (name in unique(table$animal)) {
    fit <- glm(kill ~ log(fixes), binomial, table[table$animal != name, ])
    table$score[table$animal == name] <- predict(fit, table[table$animal == name, ])
  }
  pairs <- sign(outer(table$score[table$kill], table$score[!table$kill], `-`))
  expect_equal(glance(kills)$auc, mean(pairs + 1) / 2)
  drawn <- plot(kills, "animals")
  expect_plot(drawn)
  expect_equal(ggplot2::layer_data(drawn, 2)$y, as.vector(tapply(table$kill, table$animal, sum)))
  expect_match(drawn$labels$x, "without that animal")
})

test_that("a blank is a cluster that was not visited, however the outcome is written", {
  table <- transform(two_sizes(), what = c("bed", "Kill")[kill + 1], word = c("N", "y")[kill + 1])
  table$what[is.na(table$what)] <- ""
  formulas <- c(what %in% "Kill" ~ large, what == "kill" ~ large, word ~ large, kill > 0 ~ large)
  for (formula in formulas) {
    expect_equal(glance(quietly(cluster_kills(formula, table)))$estimate, 36)
  }
  expect_refusal(cluster_kills(what ~ large, table), "must say yes or no")
  expect_refusal(cluster_kills(kill ~ large, subset(table, !kill %in% 0)), "Every visited cluster")
  expect_match(printed(quietly(cluster_kills(prey == "elk" ~ 1, table))), "A blank prey is taken")
  expect_refusal(cluster_kills(kill ~ prey, table), "known without a visit")
  expect_warning(doubled <- cluster_kills(2 * kill ~ large, table), "not as a code")
  expect_equal(glance(doubled)$estimate, 72)
  expect_refusal(
    cluster_kills(kill ~ large, replace(table[1:2], is.na(table[1:2]), 9)), "between 0 and 5"
  )
})

test_that("unvisited clusters that were written as no kill are told apart, or doubted", {
  table <- transform(two_sizes(), what = c("bed", "kill")[kill + 1], went = !is.na(kill))
  table$kill[!table$went] <- 0
  total <- function(table, ...) glance(quietly(cluster_kills(kill ~ large, table, ...)))$estimate
  expect_warning(cluster_kills(kill ~ large, table), "what is blank in 48 rows")
  expect_equal(total(table, visited = went), 36)
  expect_equal(total(transform(table, visited = went)), 36)
  table$what[!table$went] <- "Not visited"
  expect_equal(glance(cluster_kills(what == "kill" ~ large, table))$estimate, 36)
})

test_that("kills that are told apart without fail get Firth's fit", {
  table <- transform(two_sizes(), kill = large + 0 * kill)
  kills <- cluster_kills(kill ~ large, table)
  # For a table of two by two, it adds a half to each cell.
  expect_equal(predict(kills, data.frame(large = 0:1)), c(0.5, 20.5) / 21, tolerance = 1e-5)
  expect_match(printed(kills), "Firth")
})

test_that("visits that cannot speak for the rest are doubted", {
  table <- tidy(example_kills(), "clusters")[c("animal", "fixes", "night_share", "kill")]
  large_only <- transform(table, kill = replace(kill, fixes < 6, NA))
  expect_warning(
    expect_warning(kills <- cluster_kills(kill ~ log(fixes), large_only), "unlike any"), "too few"
  )
  expect_identical(tidy(kills, "clusters")$unlike, table$fixes < 6)
  expect_match(printed(kills), "unlike any")
  expect_warning(cluster_kills(kill ~ night_share, table), "Add `log\\(fixes\\)`")
  expect_refusal(cluster_kills(kill ~ log(night_share), table), "log1p")
})

test_that("animals that differ widen the limits of one that was never visited", {
  alike <- two_sizes(80, c(0, 0))[c("animal", "large", "kill")]
  unlike <- transform(alike, animal = ifelse(xor(kill == 1, seq_along(kill) %% 7 == 0), "A", "B"))
  unseen <- transform(alike, animal = "C", kill = NA)
  error <- function(table) {
    glance(quietly(cluster_kills(kill ~ large, rbind(table, unseen))))$std.error
  }
  expect_equal(error(alike)^2, 3 / 16 * (160 + 160), tolerance = 1e-4)
  expect_gt(error(unlike), 3 * error(alike))
})

test_that("a season that was seldom visited, and has more kills, is doubted and covered", {
  winter <- data.frame(
    kill = rep(c(1, 0, 0, 0, 0), 80), start = as.Date("2021-01-01") + 1:400 %% 50
  )
  summer <- data.frame(kill = c(rep(c(1, 1, 1, 0), 10), rep(NA, 360)), start = winter$start + 180)
  expect_warning(kills <- cluster_kills(kill ~ 1, rbind(winter, summer)), "seldom visited")
  expect_equal(glance(kills)$estimate, 800 / 4)
  expect_gt(glance(kills)$conf.high, 80 + 300)
})

test_that("visits are matched by id, by place and time, or by animal and start", {
  clusters <- clusters_of(simulated_fixes)
  by_place <- example_kills()
  seen <- subset(tidy(by_place, "clusters"), visited)
  fit <- function(visits, ...) {
    coef(quietly(cluster_kills(kill ~ log(fixes), clusters, visits, ...)))
  }
  expect_equal(fit(data.frame(Site = tolower(seen$cluster), kill = seen$kill)), coef(by_place))
  expect_equal(fit(seen[c("animal", "start", "kill")]), coef(by_place))
  renamed <- setNames(simulated_visits, c("when", "a", "b", "kill", "prey"))
  expect_equal(
    fit(renamed, by = c(visited = "when", longitude = "a", latitude = "b")), coef(by_place)
  )
  expect_refusal(fit(renamed), "Name its columns in `by`")
  expect_refusal(fit(transform(simulated_visits, date = date + 365)), "No visit could be matched")
  astray <- transform(simulated_visits, latitude = latitude + 0.01 * (seq_along(date) == 2))
  expect_warning(
    suppressMessages(cluster_kills(kill ~ log(fixes), clusters, astray)),
    "row 2 of `visits`.*1 kill"
  )
  blanks <- transform(simulated_visits, kill = replace(kill, which(kill == "no")[1:9], ""))
  expect_match(printed(quietly(cluster_kills(kill ~ fixes, clusters, blanks))), "result is blank")
  expect_identical(tidy(by_place, "visits")$cluster, seen$cluster)
  expect_lt(max(tidy(by_place, "visits")$metres), 100)
  same_day <- data.frame(animal = "F1", start = as.Date("2023-02-17"), kill = "yes")
  dated <- rbind(same_day, transform(seen[names(same_day)], start = as.Date(start)))
  expect_match(
    printed(quietly(cluster_kills(kill ~ fixes, clusters, dated))), "matches rows? 1"
  )
  again <- rbind(transform(simulated_visits, kill = "no"), simulated_visits)
  expect_equal(fit(again), coef(by_place))
})

test_that("a carcass at several clusters counts once, visited or not", {
  one <- transform(two_sizes(), fixes = 4 + 8 * large, pack = animal)
  one$site <- ifelse(is.na(one$kill), NA, seq_len(nrow(one)))
  # Each cluster has a packmate's smaller one beside it.
  both <- rbind(one, transform(one, animal = paste(animal, "cub"), fixes = fixes - 1))
  kills <- quietly(cluster_kills(kill ~ large, both, carcass = site))
  expect_equal(glance(kills)$found, 20)
  expect_near(glance(kills)$estimate, 36, 0.5)
  expect_warning(twice <- cluster_kills(kill ~ large, both), "once for each collar")
  expect_equal(glance(twice)$estimate, 72)
  rate <- expect_no_warning(kill_rate(twice, carcass = site))
  expect_equal(tidy(rate), tidy(kill_rate(kills)))
  expect_refusal(kill_rate(~animal, kills), "give that column as `pack`")
  one$site <- ifelse(one$kill == 1, ave(one$kill %in% 1 + 0, one$animal, FUN = cumsum), NA)
  expect_match(
    printed(quietly(cluster_kills(kill ~ large, one, carcass = site))), "shared by packs"
  )
})

test_that("real wolves' 212 clusters at ungulate kills are 86 carcasses", {
  wolves <- read_field_data(field_file("wolf_clusters.csv"))
  formula <- Behaviour_1 %in% c("Kill", "Probable kill") & Prey_1 %in% c("Moose", "Elk", "WTD") ~
    log(Act_fixes)
  kills <- expect_no_warning(suppressMessages(cluster_kills(formula, wolves, carcass = invCID)))
  expect_match(printed(kills), "86 were found at 511 visited.*at 212 clusters")
  expect_match(printed(kill_rate(kills)), "Most of these kills are estimated")
  rates <- tidy(kill_rate(~ PackID + year, kills))
  expect_equal(sum(rates$kills), glance(kills)$estimate)
  expect_equal(nrow(rates), 10)
  found <- wolves[eval(formula[[2]], wolves), ]
  packs <- data.frame(PackID = unique(wolves$PackID), days = 60)
  plain <- quietly(kill_rate(~1, found, days, pack = PackID, effort = packs, carcass = invCID))
  expect_equal(tidy(plain)$estimate, 86 / 480)
})

test_that("a real cougar sheet goes through as it was kept", {
  sheet <- quietly(read_field_data(field_file("ClustersMasterSheet_noGPS.csv")))
  collars <- read_field_data(field_file("cougar_collar_deployments.csv"))
  expect_warning(kills <- suppressMessages(cluster_kills(found ~ log(locs), sheet)), "XX.*row 86")
  expect_equal(glance(kills)$found, 288)
  rates <- tidy(quietly(kill_rate(~AID, kills, effort = collars)))
  expect_identical(rates$AID, c("SF1", "SF10", "SF9", "SM6"))
  # The crew worked for six seasons of about three months, in the 33 months of this collar.
  expect_near(rates$predator.days[3], 6 * 92, 15)
})

test_that("a search among nearby clusters finds all that a search of every one does", {
  withr::local_seed(1)
  for (degrees in c(FALSE, TRUE)) {
    unit <- if (degrees) 1e-5 else 1
    scatter <- function(count) {
      axis <- function() unit * runif(count, -900, 900)
      list(x = axis(), y = axis(), degrees = degrees)
    }
    centres <- scatter(300)
    places <- scatter(100)
    x <- list(start = c(NA, runif(299, 19000, 19100)))
    x$end <- x$start + rexp(300, 0.2)
    from <- c(NA, runif(99, 18990, 19100))
    places$y[2] <- NA
    found <- clusters_near(places, from, from + 20, centres, x, 200)
    all <- expand.grid(row = 1:300, search = 1:100)
    apart <- with(all, metres_from(
      places$x[search], places$y[search], centres$x[row], centres$y[row], degrees
    ))
    timely <- with(all, x$start[row] <= from[search] + 20 & x$end[row] >= from[search])
    expect_gt(nrow(found), 100)
    expect_setequal(300 * (found$search - 1) + found$row, which(apart <= 200 & timely))
  }
})
