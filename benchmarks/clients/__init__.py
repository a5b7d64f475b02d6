"""Checks that clients generated from the OpenAPI document work with no edits."""
