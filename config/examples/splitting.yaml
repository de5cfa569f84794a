# Which wall is reached first. A walk cannot leap, so its share on the left is 1 - x0/L at every
# alpha. A flight's depends the less on its start, the smaller alpha is.
sweeps:
  - name: splitting
    process: [compounded, levy]
    alpha: [0.25, 0.75]
    length: 1
    x0: [0.03, 0.2, 0.5, 0.8, 0.97]
    particles: 1e4
