# A folder registry, so that the example needs no network.
registry: registry
