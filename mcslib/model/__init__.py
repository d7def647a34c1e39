"""The angle PDF, the Kalman noise model, and the tune file that holds them."""
