formula: -log(x)
