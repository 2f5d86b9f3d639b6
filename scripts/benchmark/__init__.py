"""Measures Tesela against its peers, through the real ffmpeg."""
