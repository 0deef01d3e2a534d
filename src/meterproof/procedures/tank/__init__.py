"""Tank calibration by liquid (ISO 4269): field sheet, meter, corrections, checks, curve, table."""
