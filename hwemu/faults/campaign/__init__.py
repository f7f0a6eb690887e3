"""Campaigns: each gate fault of a shared node, followed through the decoder to the frame error rate."""
