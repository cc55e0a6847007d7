"""The doubt that lies in the data: how ranks differ between worlds, and which edges cause it."""
