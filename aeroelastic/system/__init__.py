"""The only place where structure and air are coupled."""
