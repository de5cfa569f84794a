# Resets at fixed times beat resets at random times. Compare the two rows of tables/optima.
sweeps:
  - name: random resets
    alpha: 0.75
    x0: 1
    reset_rate: {from: 0.25, to: 16, count: 7, scale: log}
    particles: 2e4

  - name: sharp resets
    alpha: 0.75
    x0: 1
    reset_period: {from: 0.0625, to: 4, count: 7, scale: log}
    particles: 2e4
