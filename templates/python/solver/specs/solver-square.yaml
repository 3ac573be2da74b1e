formula: x^2
