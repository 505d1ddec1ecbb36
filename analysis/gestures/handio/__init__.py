"""HANDIO: segmentation by muscle tension, and template matching fused with acceleration."""
