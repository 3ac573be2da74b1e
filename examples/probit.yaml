description: The loss of probit regression.
formula: -log(normcdf(x))
