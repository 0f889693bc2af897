"""The colours of the pages and the figures. The hues are Okabe and Ito's, made for colour-blind readers."""

INK = "#1c2733"
MUTED = "#566270"
RULE = "#d9dee4"
WASH = "#f3f5f7"
GREY = "#9aa5b1"
BLUE = "#0072b2"
SKY = "#56b4e9"
GREEN = "#009e73"
ORANGE = "#e69f00"
VERMILION = "#d55e00"
PURPLE = "#cc79a7"

CSS_VARIABLES = {
    "ink": INK,
    "muted": MUTED,
    "rule": RULE,
    "wash": WASH,
    "grey": GREY,
    "blue": BLUE,
    "sky": SKY,
    "green": GREEN,
    "orange": ORANGE,
    "vermilion": VERMILION,
    "purple": PURPLE,
    # Dark enough for text.
    "pass": "#00694b",
    "fail": "#a83a00",
    "caution": "#7a5200",
}
