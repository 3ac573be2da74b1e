formula: log(1 + exp(x))
