"""What flows where? It follows values through the trees of a script, and sees no token, file or finding."""
