"""Takes the stored classes, and gives the instance tree (chapters 5 and 7): names resolved, modifiers in order,
redeclarations made, and `outer` joined to `inner`.

Everything is made when it is first asked for. No expression is looked into, so the sizes of arrays and the conditions
of components are left to `flatmo.flatten`. The modules call each other, as lookup and inheritance do.
"""
