-- The colours that are more than one colour.

local BANDS = { "red", "orange", "yellow", "green" }

local function banded(prefix, band_at)
  return function(x, y, mark)
    if mark == "#" then
      return prefix .. BANDS[math.floor(band_at(x, y)) % #BANDS + 1]
    end
  end
end

local function by_row(_, y)
  return y / 2
end

local function on(front, back)
  return function(_, _, mark)
    return mark == "#" and front or back
  end
end

local IMAGE_COLORS = {
  R = "red",
  G = "green",
  Y = "yellow",
  O = "orange",
  r = "dark_red",
  g = "dark_green",
  y = "dark_yellow",
  o = "dark_orange",
  ["?"] = "dark_yellow",
}

---@type table<string, sign.Paint>
return {
  rainbow = banded("", by_row),
  bright_rainbow = banded("bright_", by_row),
  vertical_mix = banded("", function(x)
    return x / 2
  end),
  sawtooth_mix = banded("", function(x, y)
    return (y + x % 6) / 2
  end),
  green_on_red = on("green", "dark_red"),
  red_on_green = on("red", "dark_green"),
  orange_on_red = on("bright_orange", "dark_red"),
  yellow_on_green = on("yellow", "dark_green"),
  -- For the letters of sign.image.
  image = function(_, _, mark)
    return IMAGE_COLORS[mark]
  end,
}
