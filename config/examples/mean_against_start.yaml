# The mean grows as x0^(2 alpha). It has an interval only below alpha = 1/4, and is infinite from 1/2.
sweeps:
  - name: mean_against_start
    alpha: [0.1, 0.15, 0.2]
    x0: {from: 0.1, to: 100, count: 7, scale: log}
    particles: 2e4
