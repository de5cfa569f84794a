# The mean time to find a small target at the centre of a spherical cell, whose wall reflects.
# It grows as radius^(-alpha), so the smaller alpha is, the less a small target delays the search.
sweeps:
  - name: target in a cell
    dimension: 3
    length: 1
    right: reflecting
    x0: 0.8
    radius: [0.001, 0.004, 0.02, 0.1, 0.5]
    alpha: [0.4, 0.7, 1]
    particles: 2e4
    figures: main
