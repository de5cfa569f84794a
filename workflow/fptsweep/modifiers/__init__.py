"""Search strategies. Each wraps the law, the sampler and the cost of any inner model."""
