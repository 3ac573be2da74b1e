formula: abs(x)^p
lift: separable
level: scale^p
layout: [eta, x]
parameters:
  p: { default: 1.5, range: p >= 1 }
  scale: { default: 1, range: 1e-4 <= scale <= 1e4 }
