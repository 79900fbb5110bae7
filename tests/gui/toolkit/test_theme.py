import pytest
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QDialogButtonBox, QStyle

from ocalign_gui.toolkit import theme


def contrast(a, b):
    """As WCAG defines it."""

    def luminance(color):
        red, green, blue = (
            v / 12.92 if v <= 0.04045 else ((v + 0.055) / 1.055) ** 2.4 for v in QColor(color).getRgbF()[:3]
        )
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05

    return max(luminance(a), luminance(b)) / min(luminance(a), luminance(b))


@pytest.mark.parametrize("colors", [theme.LIGHT, theme.DARK], ids=["light", "dark"])
def test_text_is_readable_on_every_ground(colors):
    inks = colors.text, colors.muted, colors.accent, colors.success, colors.warning, colors.danger
    pairs = [(ink, ground) for ink in inks for ground in (colors.window, colors.surface, colors.canvas)]
    pairs += [(colors.text, style.fill) for style in colors.moves.values()] + [(colors.on_accent, colors.accent)]
    assert [pair for pair in pairs if contrast(*pair) < 4.5] == []


def test_the_dark_theme_dresses_the_application_but_not_a_print(qtbot, qapp):
    try:
        with qtbot.waitSignal(theme.signals.changed):
            theme.apply("dark")
        assert qapp.palette().color(QPalette.ColorRole.Window).name() == theme.DARK.window
        with theme.printing():
            assert theme.current() is theme.LIGHT
        assert theme.current() is theme.DARK
    finally:
        theme.apply("light")


def test_a_type_keeps_its_colour_when_others_come_and_go():
    theme.set_object_types(["item", "order"])
    order = theme.type_color("order")
    types = ["order", *(f"a{n}" for n in range(24))]
    theme.set_object_types(types)
    assert theme.type_color("order") == order
    assert len({theme.type_color(kind).name() for kind in types}) == len(types)


def test_an_author_s_colour_is_used_unless_it_looks_like_a_move():
    theme.set_object_types(["item", "order"], {"item": "#0066cc", "order": "#22aa44"})
    assert theme.type_color("item").name() == "#0066cc"
    assert theme.type_color("order").name() in theme.LIGHT.types


def test_dialog_buttons_have_no_icons_on_any_desktop(qtbot):
    theme.apply("light")
    box = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
    qtbot.addWidget(box)
    box.show()
    assert not box.style().styleHint(QStyle.StyleHint.SH_DialogButtonBox_ButtonsHaveIcons, None, box)
    assert box.buttons()[0].icon().isNull()
