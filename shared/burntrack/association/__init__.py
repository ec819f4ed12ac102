"""Many objects: screening, assignment, linking and sensor calibration."""
