# Resets at fixed times beat resets at random times. Compare the two rows of tables/optima.
sweeps:
  - name: sharp resets
    alpha: 0.75
    x0: 1
    cases:
      - reset_rate: {from: 0.25, to: 16, count: 7, scale: log}
      - reset_period: {from: 0.0625, to: 4, count: 7, scale: log}
    particles: 2e4
