sweeps:
  - name: stored
    alpha: 0.6
    x0: 2
    particles: 300
    cases:
      - {process: [compounded, levy], dt: [0, 0.125]}
      - {length: 3, potential: "x^2/2", dt: 0.05, seed: 7}
