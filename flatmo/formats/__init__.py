"""Writers, which take a Model, and readers, which give one. The only package that imports lxml or xmlschema."""
