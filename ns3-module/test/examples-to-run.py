"""The examples that ns-3's test.py runs: (program, whether to run it, whether under Valgrind)."""

# test.py reads this as text, up to the first closing bracket, so it cannot be annotated.
cpp_examples = [
    ("relaykit-highway", "True", "True"),
    ("relaykit-energy", "True", "True"),
    ("relaykit-multicast", "True", "True"),
]
