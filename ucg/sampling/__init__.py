"""Which worlds are drawn, what is kept of them, when to stop, at what cost, and where."""
