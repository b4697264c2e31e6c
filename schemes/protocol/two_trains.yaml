# Two trains want the same two resources. Try:
#   ixlcheck protocol two_trains.yaml
#   ixlcheck protocol two_trains.yaml --lose 1
format: 1
name: Two trains, two resources
routes: {R: A B}
trains: {Up: R, Down: R}
