"""From text to lines of numbers: plain tables, and literals in source code. Nothing here knows what they mean."""
