formula: abs(x)
lift: singular-values
layout: [delta, x]
