"""Remakes the text fonts in assets/fonts from Debian's fonts-inter and fonts-jetbrains-mono. Needs fonttools.

egui cannot switch OpenType features, so the tabular digits are made the default ones, which keeps columns steady, and
the contextual forms are dropped, which would turn the x of 0x10 into a multiplication sign.
"""

from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont

SOURCES: list[Path] = [
    Path("/usr/share/fonts/opentype/inter/Inter-Regular.otf"),
    Path("/usr/share/fonts/opentype/inter/Inter-SemiBold.otf"),
    Path("/usr/share/fonts/truetype/jetbrains-mono/JetBrainsMono-Regular.ttf"),
]
# Latin, Greek, Cyrillic, punctuation, symbols, arrows, mathematics, shapes and the replacement character.
KEPT: list[range] = [range(0x20, 0x250), range(0x370, 0x530), range(0x2000, 0x2800), range(0xFFFD, 0xFFFE)]


def make_digits_tabular(font: TTFont) -> None:
    table = font["GSUB"].table
    tabular: dict[str, str] = {}
    for record in table.FeatureList.FeatureRecord:
        for index in record.Feature.LookupListIndex if record.FeatureTag == "tnum" else []:
            for lookup in table.LookupList.Lookup[index].SubTable:
                tabular.update(getattr(lookup, "ExtSubTable", lookup).mapping)
    for cmap in font["cmap"].tables:
        for code in range(ord("0"), ord("9") + 1):
            if code in cmap.cmap:
                cmap.cmap[code] = tabular.get(cmap.cmap[code], cmap.cmap[code])


def main() -> None:
    for source in SOURCES:
        font = TTFont(source)
        make_digits_tabular(font)
        subsetter = subset.Subsetter(subset.Options(layout_features=["kern"], name_IDs=["*"], notdef_outline=True))
        subsetter.populate(unicodes=[code for block in KEPT for code in block])
        subsetter.subset(font)
        font.save(Path(__file__).parent.parent / "assets" / "fonts" / source.name)


if __name__ == "__main__":
    main()
