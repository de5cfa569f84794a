# Three tail exponents, which meet at alpha = 1: 1 + 1/(2 alpha) for the walk, 3/2 for a flight that
# passes the wall, and 2 - 1/(2 alpha) for a flight that must arrive at the point 0.
sweeps:
  - name: arrival
    alpha: [0.55, 0.7, 0.85, 1]
    x0: 1
    cases:
      - {process: compounded}
      - {process: levy}
      - {process: levy, target: point}
    particles: 5e4
