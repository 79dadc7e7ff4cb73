"""The oedometer test."""
