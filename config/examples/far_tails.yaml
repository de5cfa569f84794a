# The tail at small alpha, which plain samples never reach. See docs/guide/far-tails.md.
sweeps:
  - name: far tails
    sampler: tail
    alpha: [0.05, 0.1, 0.2]
    x0: 2
    particles: 2e5

  # On a lattice t_max sets how far down S goes, and the cost grows with t_max/dt.
  - name: far tails on a lattice
    sampler: tail
    alpha: [0.05, 0.1, 0.2]
    x0: 2
    dt: 1
    t_max: 2000
    particles: 5e4
