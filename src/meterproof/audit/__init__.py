"""Every printed value against both engines, and the register of discrepancies."""
