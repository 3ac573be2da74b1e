formula: abs(x)^(1 / alpha)
layout: [delta, eta, x]
parameters:
  alpha: { default: 0.5, range: 0 <= alpha <= 1 }
