"""Stress, speed and energy of rotating discs. SI units inside."""
