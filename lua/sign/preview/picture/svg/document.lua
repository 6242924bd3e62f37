-- What both kinds of SVG share: the housing and the glow.
local document = {}

local TEMPLATE = [[
<svg xmlns="http://www.w3.org/2000/svg" role="img" width="$width" height="$height"
 viewBox="0 0 $width $height">
<title>$title</title>
<defs>
<linearGradient id="case" x2="0" y2="1"><stop stop-color="#4a4d54"/>
<stop offset=".1" stop-color="#2b2d32"/><stop offset="1" stop-color="#17181b"/></linearGradient>
<linearGradient id="glass" x2="0" y2="1"><stop stop-color="#fff" stop-opacity=".07"/>
<stop offset=".5" stop-color="#fff" stop-opacity="0"/></linearGradient>
<filter id="glow" filterUnits="userSpaceOnUse" x="-$padding" y="-$padding" width="$glass_width"
 height="$glass_height" color-interpolation-filters="sRGB">
<feGaussianBlur stdDeviation="1.6" result="near"/>
<feGaussianBlur in="SourceGraphic" stdDeviation="6" result="far"/>
<feComposite in="near" in2="far" operator="arithmetic" k2=".55" k3=".85" result="halo"/>
<feBlend in="SourceGraphic" in2="halo" mode="screen"/>
</filter>
$definitions
</defs>
<rect width="$width" height="$height" rx="14" fill="url(#case)"/>
<rect x="$rim" y="$rim" width="$glass_width" height="$glass_height" rx="5" fill="#060505"
 stroke="#000" stroke-width="2"/>
<g transform="translate($margin $margin)">$backdrop<g filter="url(#glow)">
$content
</g></g>
<rect x="$rim" y="$rim" width="$glass_width" height="$glass_height" rx="5" fill="url(#glass)"/>
</svg>
]]

local RIM, PADDING = 12, 14
local ESCAPES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;" }

---@class sign.Drawing
---@field width integer in pixels, without the housing
---@field height integer
---@field definitions string
---@field content string what glows
---@field backdrop? string what does not

---@param drawing sign.Drawing
---@param title string plain text
---@return string
function document.wrap(drawing, title)
  return (
    TEMPLATE:gsub("%$([%a_]+)", {
      title = title:gsub("[&<>]", ESCAPES),
      rim = RIM,
      padding = PADDING,
      margin = RIM + PADDING,
      width = drawing.width + 2 * (RIM + PADDING),
      height = drawing.height + 2 * (RIM + PADDING),
      glass_width = drawing.width + 2 * PADDING,
      glass_height = drawing.height + 2 * PADDING,
      definitions = drawing.definitions,
      backdrop = drawing.backdrop or "",
      content = drawing.content,
    })
  )
end

---@param drawing sign.Drawing
---@return string
function document.bare(drawing)
  local svg = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d"><defs>%s</defs>%s</svg>'
  return svg:format(drawing.width, drawing.height, drawing.definitions, drawing.content)
end

return document
