formula: abs(x)
