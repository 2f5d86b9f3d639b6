"""Encodes one video in pieces on a Dask cluster; docs/chunks.md is the manual."""
