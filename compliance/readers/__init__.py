"""Bytes in, typed rows out: tables, machine exports, speed traces and drawings."""
