"""What the figures share: style, labels, scales, series and exact lines."""
