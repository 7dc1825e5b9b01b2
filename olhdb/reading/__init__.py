"""Reading factor files and designs as people really save them."""
