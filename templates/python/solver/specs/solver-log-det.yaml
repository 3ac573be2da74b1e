formula: -log(x)
lift: eigenvalues
