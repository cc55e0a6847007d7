"""The measures: each is a probe that computes it in one world, and a public function."""
