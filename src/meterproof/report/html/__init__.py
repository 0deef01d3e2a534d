"""Reports: self-contained pages that need no network and no script, and print on A4."""
