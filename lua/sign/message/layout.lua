-- What each markup tag does. Tag functions return a problem, or nothing.
local core = require "sign.core"
local message = require "sign.message"
local vocabulary = require "sign.message.vocabulary"

---@class sign.markup.Part
---@field message sign.Message
---@field tag? string the pair that it is inside
---@field at? integer where that opened
---@field top? sign.Message

---@class sign.markup.Layout
---@field parts sign.markup.Part[]
---@field line_is_empty boolean
---@field select_names fun(kind: string, names: table): table those that may be suggested
local Layout = {}
Layout.__index = Layout

---@param device? sign.Device the sign that it is for
---@return sign.markup.Layout
function Layout.new(device)
  local function select_names(kind, names)
    if not device then
      return names
    end
    return require("sign.message.repertoire").select(device, kind, names)
  end
  return setmetatable({
    parts = { { message = message.new() } },
    line_is_empty = true,
    select_names = select_names,
  }, Layout)
end

---@return sign.markup.Part
function Layout:innermost()
  return self.parts[#self.parts]
end

---Adds text exactly as it is.
---@param text string
function Layout:insert(text)
  self:innermost().message:text(text)
  self.line_is_empty = self.line_is_empty and text == ""
end

local function fold_indentation(space)
  return space:find("[\r\n]") and "\n"
end

---Adds the template's own text, where indentation and a frame's first line breaks only lay it out.
---@param text string
function Layout:text(text)
  text = text:gsub("[ \t\r\n]+", fold_indentation)
  if self.line_is_empty then
    text = text:gsub("^[\t\n]+", "")
  end
  self:insert(text)
end

local function to_value(word)
  local is_number = word:find("^%d+$") or word:find("^%d*%.%d+$") or word:find("^0x%x%x?$")
  return is_number and tonumber(word) or word
end

local SETTINGS = { color = true, font = true, sound = true, speed = true }

local function add_valued(layout, kind, word)
  local value = to_value(word)
  local problem = vocabulary.problem(kind, value, layout.select_names)
  if not problem then
    local target = layout:innermost().message
    target[kind](target, value)
    layout.line_is_empty = layout.line_is_empty and SETTINGS[kind] == true
  end
  return problem
end

local function add_frame(layout, effect, align)
  if not align and vocabulary.kinds.align.names[effect] then
    align = effect
    effect = nil
  end
  local problem = effect and vocabulary.problem("effect", effect, layout.select_names)
    or align and vocabulary.problem("align", align, layout.select_names)
  if not problem then
    layout:innermost().message:frame(effect, { align = align })
    layout.line_is_empty = true
  end
  return problem
end

local function open_pair(layout, tag, at)
  for _, part in ipairs(layout.parts) do
    if part.tag == tag then
      return ("<%s> is open already"):format(tag)
    end
  end
  table.insert(layout.parts, { message = message.new(), tag = tag, at = at })
  layout.line_is_empty = layout.line_is_empty or tag == "lines"
end

local function close_pair(layout, tag)
  local part = layout:innermost()
  if not part.tag then
    return ("</%s> has no <%s> before it"):format(tag, tag)
  elseif part.tag ~= tag then
    return ("</%s> must come first"):format(part.tag)
  end
  table.remove(layout.parts)
  local outer = layout:innermost().message
  if tag == "flash" then
    outer:flash(part.message)
  else
    outer:lines(part.top or part.message, part.top and part.message or "")
    layout.line_is_empty = true
  end
end

---@type table<string, {least: integer, most: integer, run: function}>
local TAGS = {}

local function define(name, least, most, run)
  TAGS[name] = { least = least, most = most, run = run }
end

for name in pairs(vocabulary.kinds.effect.names) do
  define(name, 0, 1, function(layout, _, align)
    return add_frame(layout, name, align)
  end)
end

for name in pairs(vocabulary.kinds.color.names) do
  define(name, 0, 0, function(layout)
    return add_valued(layout, "color", name)
  end)
end

for _, kind in ipairs(message.VALUED) do
  define(kind, 1, 1, function(layout, _, word)
    return add_valued(layout, kind, word)
  end)
end

local FIELDS = { time = true, date = true, temperature = true }

for _, kind in ipairs(message.BARE) do
  define(kind, 0, 0, function(layout)
    local target = layout:innermost().message
    target[kind](target)
    layout.line_is_empty = layout.line_is_empty and not FIELDS[kind]
  end)
end

-- This <flash> takes the place of the effect's, which stays in reach as <frame flash>.
for _, tag in ipairs { "flash", "lines" } do
  define(tag, 0, 0, function(layout, at)
    return open_pair(layout, tag, at)
  end)
  define("/" .. tag, 0, 0, function(layout)
    return close_pair(layout, tag)
  end)
end

define("frame", 0, 2, function(layout, _, effect, align)
  return add_frame(layout, effect, align)
end)

define("bottom", 0, 0, function(layout)
  local part = layout:innermost()
  if part.tag ~= "lines" or part.top then
    return "<bottom> stands once, between <lines> and </lines>"
  end
  part.top = part.message
  part.message = message.new()
  layout.line_is_empty = true
end)

define("pause", 1, 1, function(layout, _, word)
  local seconds = to_value(word)
  if type(seconds) ~= "number" or seconds == math.huge then
    return "the pause must be a number of seconds, not " .. core.describe(word)
  end
  layout:innermost().message:pause(seconds)
end)

local function explain_unknown(layout, name)
  if name:sub(1, 1) == "/" and TAGS[name:sub(2)] then
    return ("<%s> needs no closing tag: only <flash> and <lines> have one"):format(name:sub(2))
  end
  return core.unknown(name, "tag", layout.select_names("tag", TAGS))
end

---@param source string what stands between "<" and ">": a word at least
---@param at integer where it is in the template
---@return string? problem
function Layout:tag(source, at)
  local words = {}
  for word in source:gmatch("[^ \t\r\n]+") do
    local kind = vocabulary.kinds[words[1]]
    local is_label = #word == 1 and kind and kind.takes_label
    table.insert(words, is_label and word or word:lower())
  end
  local name = words[1]
  local count = #words - 1
  local tag = TAGS[name]
  if not tag then
    return explain_unknown(self, name)
  elseif count < tag.least then
    return ("<%s> needs a value"):format(name)
  elseif count > tag.most then
    return ("<%s> cannot take %s"):format(name, core.describe(words[tag.most + 2]))
  end
  return tag.run(self, at, words[2], words[3])
end

return Layout
