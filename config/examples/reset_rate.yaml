# How often should a searcher start again? tables/optima has the best rate of each line.
sweeps:
  - name: reset rate
    process: [compounded, levy]
    alpha: [0.5, 0.8]
    x0: 1
    reset_rate: {from: 0.1, to: 30, count: 7, scale: log}
    particles: 2e4
