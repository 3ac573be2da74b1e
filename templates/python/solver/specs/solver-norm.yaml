formula: abs(x)
lift: radial
layout: [delta, x]
