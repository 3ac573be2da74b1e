formula: x * log(x)
