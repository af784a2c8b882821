"""The mathematics: values in, frozen dataclasses out, no Django."""
