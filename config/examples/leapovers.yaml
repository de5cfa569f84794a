# How far past the wall a flight lands. A walk has no leapover: it stops at the wall.
sweeps:
  - name: leapovers
    process: levy
    sampler: stepwise
    alpha: [0.3, 0.5, 0.7]
    length: [none, 2]
    x0: 1
    dt: 0.01
    t_max: 400
    particles: 1e4
