formula: 0
domain: x >= 0
lift: eigenvalues
layout: [x]
