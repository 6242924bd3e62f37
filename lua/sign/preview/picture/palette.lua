-- The colours of a dot: for SVG, and as one of a terminal's 256.

---@type table<string, {rgb: string, code: integer}>
return {
  unlit = { rgb = "#1a1514", code = 233 },
  unlit_segment = { rgb = "#1b1818", code = 235 },
  dark_red = { rgb = "#70120b", code = 88 },
  red = { rgb = "#ff2d1a", code = 196 },
  bright_red = { rgb = "#ff5a45", code = 203 },
  dark_orange = { rgb = "#7d3a06", code = 130 },
  orange = { rgb = "#ff7a0d", code = 208 },
  bright_orange = { rgb = "#ffa033", code = 214 },
  dark_yellow = { rgb = "#78600a", code = 136 },
  yellow = { rgb = "#ffc814", code = 220 },
  bright_yellow = { rgb = "#ffe95a", code = 227 },
  dark_green = { rgb = "#146114", code = 28 },
  green = { rgb = "#35e62e", code = 40 },
  bright_green = { rgb = "#82ff63", code = 83 },
}
