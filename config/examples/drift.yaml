# A constant force towards the wall, and away from it. Then a share 1 - exp(-x0) never returns.
sweeps:
  - name: drift
    potential: ["x", "-x"]
    alpha: [0.4, 0.8]
    x0: 1
    dt: [0, 0.05]
    particles: 5e4
