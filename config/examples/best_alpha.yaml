# Which alpha reaches the wall soonest, on average. From a start below 0.56 there is a best one.
sweeps:
  - name: best_alpha
    alpha: {from: 0.02, to: 0.47, step: 0.05}
    x0: [0.01, 0.04, 0.2, 1]
    particles: 0  # the theory alone
