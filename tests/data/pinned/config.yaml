# Edit this file, then run `snakemake --cores N`. config/README.md explains every key.
seed: 1
paper_figures: true  # also draw the paper's five figures and check its claims

sweeps:
  # The headline: the tail's exponent against alpha, for the walk and the flight.
  - name: tails
    cases:
      - process: [compounded, levy]
        alpha: {from: 0.3, to: 1, step: 0.1}
        x0: [0.5, 2]
        dt: [0, 0.125]
        particles: [2e3, 2e4, 2e5]
      # At small alpha plain samples never reach the tail. These do, down to S = 1e-30.
      - sampler: tail
        alpha: [0.05, 0.07, 0.1, 0.15, 0.2]
        x0: 2
        particles: 2e5

  # How the lattice approaches the continuum.
  - name: time step
    alpha: [0.4, 0.6, 0.8]
    x0: 2
    dt: [1e-5, 3e-5, 1e-4, 3e-4, 1e-3, {from: 0.002, to: 0.25, count: 8, scale: log}]
    particles: 1e5
    t_max: 200
