# Fits one bam to counts by cell and slot. benchmarks/street/bam.py calls it, and scores the result.
# Rscript bam.R FOLDER SPATIAL_K COVARIATES
suppressMessages(library(mgcv))
given <- commandArgs(trailingOnly = TRUE)
folder <- given[1]
rows <- read.csv(file.path(folder, "rows.csv"))
terms <- c(
  "offset(log(exposure))",
  sprintf("s(x, y, k = %s)", given[2]),
  "s(hour, bs = 'cc', k = 20)",
  "ti(x, y, hour, d = c(2, 1), bs = c('tp', 'cc'), k = c(40, 6))",
  grep("^round", names(rows), value = TRUE),
  if (given[3] == "yes") grep("^covariate", names(rows), value = TRUE)
)
seconds <- system.time(
  model <- bam(
    reformulate(terms, "count"), family = poisson, data = rows, knots = list(hour = c(0, 24)),
    discrete = TRUE, nthreads = 2
  )
)[["elapsed"]]

# Posterior draws of the log rate's error, at the middle slot of each window that is scored.
set.seed(0)
errors <- t(rmvn(199, rep(0, length(coef(model))), model$Vp))
middles <- predict(model, rows[rows$middle == 1, ], type = "lpmatrix", discrete = FALSE)
writeBin(c(seconds, fitted(model), t(middles %*% errors)), file.path(folder, "found.bin"))
