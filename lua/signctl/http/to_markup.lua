-- Writes a value back as markup, for the page's editor.
local core = require "sign.core"
local vocabulary = require "sign.message.vocabulary"

local TAG_NAMES = {}
for name, kind in pairs(core.item_kinds) do
  TAG_NAMES[kind] = name:gsub("^(.*)_end$", "/%1")
end

local function word(value)
  return type(value) == "number" and core.numeral(value) or value
end

-- Markup would drop the spaces around a line break, and not those around a tab. To a sign, the two
-- are the same.
local function escape(text)
  return (word(text):gsub("<", "<<"):gsub("[\r\n]+", "\t"))
end

local function frame_tag(effect)
  if not effect then
    return "<frame>"
  elseif effect == "flash" or vocabulary.kinds.color.names[effect] then
    return "<frame " .. effect .. ">"
  end
  return "<" .. effect .. ">"
end

-- Each frame gets a line, unless that would swallow a space.
local function add_frame(parts, effect)
  if parts[1] and not parts[#parts]:find(" $") then
    table.insert(parts, "\n")
  end
  table.insert(parts, frame_tag(effect))
end

local function add_item(parts, name, value)
  if name == "text" then
    table.insert(parts, escape(value))
  elseif name == "effect" then
    add_frame(parts, value)
  elseif name == "align" then
    parts[#parts] = parts[#parts]:sub(1, -2) .. " " .. value .. ">"
  elseif name == "color" then
    table.insert(parts, "<" .. value .. ">")
  else
    table.insert(parts, "<" .. name .. (value and " " .. word(value) or "") .. ">")
  end
end

---@param value any
---@return string? markup nil for what has none, such as an image or a timer
return function(value)
  if type(value) == "string" or type(value) == "number" then
    return (escape(value):gsub("\t+$", ""):gsub("\t+", " "))
  elseif getmetatable(value) ~= core.Message then
    return nil
  end
  local parts = {}
  for index = 1, #value, 2 do
    add_item(parts, TAG_NAMES[value[index]], value[index + 1])
  end
  return table.concat(parts)
end
