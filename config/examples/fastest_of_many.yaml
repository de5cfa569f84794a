# The mean time of the first of N searchers falls as 1/N for alpha below 1, and as 1/ln N at 1.
sweeps:
  - name: fastest of many
    alpha: [0.4, 0.8, 1]
    x0: 1
    searchers: [1, 10, 100, 1e3, 1e5, 1e7, 1e9]
    particles: 1e4
