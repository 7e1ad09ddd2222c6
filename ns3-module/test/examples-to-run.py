"""The examples that ns-3's test.py runs: (program, whether to run it, whether under Valgrind)."""

cpp_examples: list[tuple[str, str, str]] = [
    ("relaykit-highway", "True", "True"),
    ("relaykit-energy", "True", "True"),
]
python_examples: list[tuple[str, str]] = []
