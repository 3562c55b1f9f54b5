"""What a project is made of and what the studies return: frozen dataclasses, validated once."""
