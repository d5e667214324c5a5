"""The scripts that fit every weight in the library. See README.md."""
