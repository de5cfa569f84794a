# Escape from a well at x = 2, over a barrier of height 1 at x = 1, to the wall at 0.
# The barrier is beta high in units of the temperature. The walk must climb it, and the flight leaps it.
sweeps:
  - name: barrier
    potential: "sin(pi*x/2)^2"
    beta: [2, 5, 10, 20]
    length: 2
    right: reflecting
    x0: 2
    particles: 1e5
    cases:
      - {process: compounded, alpha: 0.25}
      - {process: compounded, alpha: 0.5}
      - {process: compounded, alpha: 0.75}
      - {process: compounded, alpha: 1}
      - {process: levy, alpha: 0.25, dt: 0.02}
      - {process: levy, alpha: 0.5, dt: 0.02}
      - {process: levy, alpha: 0.75, dt: 0.02}

  # With one tick and one t_max, tables/walk_against_flight.csv pairs their decay rates.
  - name: barrier on one clock
    process: [compounded, levy]
    potential: "sin(pi*x/2)^2"
    beta: [2, 20]
    alpha: 0.75
    length: 2
    right: reflecting
    x0: 2
    dt: 0.02
    t_max: 1e7
    particles: 5e4
