"""The guided method: each valve is set once, from a prediction of the finished plant."""
