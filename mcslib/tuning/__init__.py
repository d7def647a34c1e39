"""Making a tune from simulation."""
