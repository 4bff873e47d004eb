# False findings and power of the cosinors, and the time of cosinor_mixed() at the paper's size.
# Usage: Rscript inst/bench/cosinor.R [nothing|something|designs|published|recording|speed]...
source("inst/bench/common.R")
source("tests/testthat/helper-cohort.R")

percent <- function(n, f) round(100 * rowMeans(replicate(n, f())), 1)

# No rhythm anywhere. One drug only quarters the noise, and one has a varied response of mean zero.
false_findings <- function(n, method = "population", rho = 0.8, arrange = identity) {
  trends <- noisy_trends(n, c(baseline = 0, quiet = 0, varied = 0), c(40, 10, 40), c(0, 0, 40), rho)
  p <- cosinor_mixed(arrange(trends), method = method)$fixed$p
  c(rhythm = p[4], quiet_amplitude = p[5], varied_mesor = p[3]) < 0.05
}

# A rhythm of 50 ms. One drug halves it, one adds 30 ms with a varied response, and one only
# quarters the noise.
true_findings <- function(n, method = "population", rho = 0.8) {
  amplitude <- c(baseline = 50, halved = 25, varied = 50, quiet = 50)
  trends <- noisy_trends(n, amplitude, c(40, 40, 40, 10), c(0, 0, 40, 0), rho)
  trends$a <- trends$a + 30 * (trends$treatment == "varied")
  fixed <- cosinor_mixed(trends, method = method)$fixed
  truth <- c(400, 0, 30, 0, 50, -25, 0, 0)
  c(
    c(rhythm = fixed$p[5], halved = fixed$p[6], mesor = fixed$p[3], quiet = fixed$p[8]) < 0.05,
    covered = mean(fixed$lower <= truth & truth <= fixed$upper)
  )
}

designs <- list(
  parallel = function(trends) trends[trends$patient %% 3 + 1 == as.integer(trends$treatment), ],
  incomplete = function(trends) trends[rep(sample(72) > 18, each = 48), ],
  periods = function(trends) {
    trends$period <- rep(replicate(24, sample(3, prob = c(4, 2, 1))), each = 48)
    replace(trends, "a", trends$a + 30 * trends$period)
  }
)

# A day of windows every 108 s, whose noise has a memory of `hours`.
one_recording <- function(hours, amplitude) {
  hour <- 1:800 * 0.03
  rho <- exp(-0.03 / hours)
  steps <- stats::rnorm(800, 0, 20) * c(1, rep(sqrt(1 - rho^2), 799))
  value <- c(stats::filter(steps, rho, "recursive")) + stats::rnorm(800, 0, 10) +
    amplitude * cos(pi * hour / 12)
  fit <- cosinor_fit(value, hour, errors = "correlated")
  truth <- c(0, amplitude)
  covered <- fit$intervals$lower[1:2] <= truth & truth <= fit$intervals$upper[1:2]
  c(
    found = fit$p < 0.05, mesor_covered = covered[1], amplitude_covered = covered[2],
    found_if_independent = cosinor_fit(value, hour)$p < 0.05
  )
}

run_studies(list(
  nothing = function() {
    sizes <- c(8, 16, 30, 60)
    print(cbind(patients = sizes, t(sapply(sizes, \(n) percent(1000, \() false_findings(n))))))
  },
  something = function() {
    rho <- c(0.5, 0.8, 0.9)
    print(cbind(rho, t(sapply(rho, \(rho) percent(500, \() true_findings(16, rho = rho))))))
  },
  designs = function() {
    print(t(sapply(designs, \(design) percent(500, \() false_findings(24, arrange = design)))))
  },
  published = function() {
    print(percent(100, \() false_findings(16, "karlsson2022")))
    print(percent(100, \() true_findings(16, "karlsson2022")))
  },
  recording = function() {
    cases <- expand.grid(hours = c(0.25, 1, 3, 8), amplitude = c(0, 50))
    study <- function(hours, amplitude) percent(1000, \() one_recording(hours, amplitude))
    print(cbind(cases, t(mapply(study, cases$hours, cases$amplitude))))
  },
  speed = function() {
    trends <- expand.grid(hour = 1:650 / 650 * 24, treatment = c("baseline", 1:4), patient = 1:54)
    recording <- rep(1:270, each = 650)
    for (name in colnames(bounds)) {
      own <- function(sd) {
        stats::rnorm(54, 0, sd)[trends$patient] + stats::rnorm(270, 0, sd / 2)[recording]
      }
      trends[[name]] <- ranges[[name]] * (0.5 + own(0.1) + stats::rnorm(nrow(trends), 0, 0.15) +
        (0.08 + own(0.02)) * cos(pi * (trends$hour - 4) / 12))
    }
    for (method in c("population", "karlsson2022")) {
      time <- system.time(cosinor_mixed(trends, method = method))[["user.self"]]
      cat(method, "on", nrow(trends), "windows:", time, "s of CPU\n")
    }
  }
))
