-- What the page offers for a sign. Each choice is tried on the sign's encoder, so the page needs to
-- know no family.
local all_words = require("sign.message.vocabulary").kinds
local core = require "sign.core"
local picture = require "sign.preview.picture"
local sign = require "sign"

local WORDS = { "FULL", "OPEN", "CLOSED" }

-- The kinds in a vocabulary. `sample` shows a choice off, with its tag at the @. A cartoon, for one,
-- has none, since only the sign knows how it looks.
local KINDS = {
  { title = "Colours", kind = "color", sample = "<immediate>@Sign" },
  { title = "Effects", kind = "effect", tag = "frame", sample = "@<green>Sign" },
  { title = "Fonts", kind = "font", sample = "<immediate><yellow>@Ab" },
  { title = "Symbols", kind = "symbol", sample = "<immediate><yellow>@" },
  { title = "Cartoons", kind = "cartoon" },
  { title = "Graphics", kind = "graphic" },
  { title = "Sounds", kind = "sound" },
}

-- Tags that no vocabulary lists. `closing` goes after the selected text, and `align` is a frame's.
local OTHERS = {
  { name = "align left", tag = "<frame left>", align = "left" },
  { name = "pause", tag = "<pause 2>" },
  { name = "flash", tag = "<flash>", closing = "</flash>" },
  { name = "two lines", tag = "<lines>", closing = "<bottom></lines>" },
  { name = "time", tag = "<time>" },
  { name = "date", tag = "<date>" },
  { name = "temperature", tag = "<temperature>" },
  { name = "speed", tag = "<speed 3>" },
  { name = "tight", tag = "<tight>" },
  { name = "freeze", tag = "<freeze>" },
  { name = "a plain <", tag = "<<" },
}

local function encode(target, markup)
  return (target.device:encode("show", sign.markup(markup)))
end

local function swatch(target, bytes)
  local virtual = target:new_simulator()
  virtual:feed(bytes)
  return picture.swatch(virtual)
end

-- <red> in place of <color red>, where it means the same.
local function named_choice(target, group, name)
  local long, short = ("<%s %s>"):format(group.tag or group.kind, name), "<" .. name .. ">"
  local sample = group.sample or "@"
  local bytes = encode(target, (sample:gsub("@", long)))
  local choice = bytes
    and {
      name = name:gsub("_", " "),
      tag = encode(target, (sample:gsub("@", short))) == bytes and short or long,
      svg = group.sample and swatch(target, bytes),
    }
  return choice, bytes
end

local function is_handier(name, other)
  return #name < #other or #name == #other and name < other
end

-- Sorting by bytes gives the sign's own order, and puts the names of one thing together.
local function named_choices(target, group, names)
  local by_bytes, list = {}, {}
  for name in pairs(names) do
    local choice, bytes = named_choice(target, group, name)
    local rival = by_bytes[bytes]
    if choice and not rival then
      table.insert(list, bytes)
    end
    if choice and (not rival or is_handier(choice.name, rival.name)) then
      by_bytes[bytes] = choice
    end
  end
  table.sort(list)
  for index, bytes in ipairs(list) do
    list[index] = by_bytes[bytes]
  end
  return list
end

local function those(list, is_accepted)
  local kept = {}
  for _, item in ipairs(list) do
    kept[#kept + 1] = is_accepted(item) and item or nil
  end
  return kept
end

local function groups_of(target)
  local vocabulary, groups = core.families[target.family].vocabulary(), {}
  for index, group in ipairs(KINDS) do
    local names = (vocabulary[group.kind] or {}).names or {}
    local choices = named_choices(target, group, names)
    groups[index] = { title = group.title, kind = group.kind, choices = choices }
  end
  local others = those(OTHERS, function(choice)
    return encode(target, choice.tag .. "A" .. (choice.closing or ""))
  end)
  table.insert(groups, { title = "More", choices = others })
  return those(groups, function(group)
    return group.choices[1]
  end)
end

-- What each one-word tag is, so that the editor can find a colour or an effect to replace it.
local function kinds_of_tags()
  local kinds = {}
  for _, kind in ipairs { "effect", "color" } do
    for name in pairs(all_words[kind].names) do
      kinds[name] = kind
    end
  end
  kinds.flash = nil -- that tag opens flashing text
  return kinds
end

-- An empty list is left out, since cjson would write it as an object.
local function choices_of(target)
  if target.takes_markup then
    return { groups = groups_of(target), kinds = kinds_of_tags(), timer = target.has_timer }
  end
  local words = those(WORDS, function(word)
    return target.device:encode("show", word)
  end)
  return { words = words[1] and words, timer = target.has_timer }
end

local known = setmetatable({}, { __mode = "k" })

---@param target signctl.Entry
---@return {groups: table[]?, kinds: table<string, string>?, words: string[]?, timer: boolean}
return function(target)
  known[target] = known[target] or choices_of(target)
  return known[target]
end
