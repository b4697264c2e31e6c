# Two trains cross at the passing loop, a route at a time, and deadlock. ixlcheck says which legs to join.
format: 1
name: Crossing at the passing loop
scheme: ../passing_loop.yaml
trains:
  Up: [1A, 3A, 5A]
  Down: [2A, 4B, 8A]
