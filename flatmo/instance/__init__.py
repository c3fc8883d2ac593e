"""Takes the stored classes, and gives the instance tree (chapters 5 and 7).

Names are resolved, modifiers ordered, redeclarations applied, and `outer` elements bound to `inner` ones.

Everything is instantiated lazily. No expression is examined, so array sizes and the conditions of components are left
to `flatmo.flatten`. The modules call each other, because lookup and inheritance are mutually recursive.
"""
