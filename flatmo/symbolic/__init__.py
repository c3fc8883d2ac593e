"""Takes typed expressions and functions, and gives their derivatives, linear parts and solutions as new ones."""
