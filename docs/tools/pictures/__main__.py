from pathlib import Path

from docs.tools.pictures import PICTURES

for name, draw in PICTURES.items():
    (Path(__file__).parents[2] / "images" / f"{name}.svg").write_text(draw().svg(), encoding="utf-8")
