"""Sun, module, battery, inverter, generator and wind models, and the compiled hourly loop."""
