# The limit does not depend on the law of a tick's steps, so long as its tail is a power law.
sweeps:
  # Sibuya and Pareto steps give the same exponent.
  - name: step laws
    steps: [sibuya, pareto]
    alpha: [0.4, 0.5, 0.6]
    x0: 2
    dt: 0.125
    particles: 2e5
    t_max: 1000

  # Both come closer to the same continuum law as dt falls.
  - name: step laws and time step
    steps: [sibuya, pareto]
    alpha: 0.6
    x0: 2
    dt: {from: 0.002, to: 0.25, count: 6, scale: log}
    particles: 5e4
    t_max: 20

  # With a cut-off the exponent crosses over from 1 + 1/(2 alpha) to 3/2, the later the larger it is.
  - name: cutoff
    alpha: 0.4
    x0: 1
    dt: 0.25
    step_cutoff: [1e2, 1e4, 1e6, 1e12]
    particles: 2e5
    t_max: 1e4
    plots: [{y: trajectories}]
