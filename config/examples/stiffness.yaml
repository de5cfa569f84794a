# The decay rate against a spring's stiffness k. It is D (beta k)^alpha.
sweeps:
  - name: stiffness
    potential: "k*x^2/2"
    parameters: {k: [0.25, 1, 4, 16]}
    alpha: [0.4, 0.8]
    x0: 1
    particles: 2e4
