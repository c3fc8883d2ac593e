"""Takes source files and a search path, and gives the stored classes by name.

A file of a library is read when a lookup first reaches it, and parsed once, through the cache.
"""
