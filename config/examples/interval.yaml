# Two absorbing walls. Larger alpha empties the interval sooner below L = pi, and later above it.
sweeps:
  - name: interval
    alpha: [0.4, 0.6, 0.8, 1]
    cases: [{length: 2, x0: 1}, {length: 4, x0: 2}]
    particles: 1e5

  # A flight can land outside without touching a wall on its way, and so lives longer.
  - name: walk and flight
    process: [compounded, levy]
    alpha: [0.5, 0.8]
    length: 2
    x0: 1
    dt: [0, 0.02]
    particles: 5e4
