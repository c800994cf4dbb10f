"""What an analyst chooses: config.yaml and the model definitions it names."""
