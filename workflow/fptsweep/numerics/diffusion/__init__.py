"""The base diffusion, or simple random walk, that the compounded walk runs on a random clock."""
