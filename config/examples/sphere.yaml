# The chance of ever finding a sphere in open space. A walk finds it with the chance radius/x0 at
# every alpha. A flight leaps over it, and the more often the smaller alpha is.
# A stepped flight has no exact law in three dimensions, so its rows are `inconclusive`. They give
# the chance that it never arrives, as dt goes to 0, in `escaped_share_continuum`.
sweeps:
  - name: finding a sphere
    dimension: 3
    radius: 1
    x0: 2
    alpha: [0.3, 0.45, 0.6, 0.75, 0.9]
    particles: 1e4
    cases:
      - {process: compounded}
      - {process: levy, dt: 0.02, t_max: 100}
    figures: main
