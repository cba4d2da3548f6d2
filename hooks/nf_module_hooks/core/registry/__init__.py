"""Where bundles come from: HTTP registries, folders, and the ordered chain of them."""
