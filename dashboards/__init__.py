"""The Dash pages. They ask `fleet` for results and compute nothing."""
