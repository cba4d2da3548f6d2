"""Speed, measured beside other tools. Not part of the test suite."""
