"""The Lévy flight's motion: the law of a jump, the flow between jumps, and the modes between walls."""
