# A spring pulls the walker to the wall. The slowest rate is D beta^alpha.
sweeps:
  - name: harmonic well
    potential: "x^2/2"
    beta: [1, 3]
    alpha: [0.5, 0.75, 1]
    x0: 2
    dt: [0, 0.05]
    particles: 5e4
