# Conda supplies Python, and pip the rest from the lock, so the two cannot disagree.
name: fptsweep
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
