"""Tables, plots, drawings and the HTML stepper."""
