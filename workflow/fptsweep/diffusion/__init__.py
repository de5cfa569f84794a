"""The ordinary diffusion, or plain walk, under the compounded one. Samplers and theory share it."""
