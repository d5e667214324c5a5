# The command that reproduces the published results.
