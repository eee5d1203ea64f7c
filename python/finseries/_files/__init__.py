"""Series from files as people save them."""
