"""Takes typed expressions and functions, and gives their values. It never runs external code.

The standard library's external functions that may decide a model's structure have stand-ins here.
"""
