# Escape from a well at x = 2, over a barrier of height 1 at x = 1, to the wall at 0.
# The barrier is beta high in units of the temperature.
sweeps:
  - name: barrier
    potential: "sin(pi*x/2)^2"
    beta: [2, 5, 10, 20]
    alpha: [0.25, 0.5, 0.75, 1]
    length: 2
    right: reflecting
    x0: 2
    particles: 1e5
