"""Takes a DAE, and gives its C code. `runtime/flatmo.h` declares what that code calls, and the tables that it fills."""
