formula: exp(x)
