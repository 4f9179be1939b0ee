"""What the tests share: data, reference solvers, and private servers."""
