formula: -alpha * log(x)
domain: x > 0
lift: separable
level: log(scale)
layout: [x, abs(eta)]
parameters:
  alpha: { default: 1, range: alpha > 0 }
  scale: { default: 1, range: 1 <= scale <= 1e4 }
