"""The parser of tables and lists of numbers, as people and their programs write them."""
