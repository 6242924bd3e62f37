-- What one sign can show, so that no suggestion names what it lacks. Its encoder is asked, since
-- the models of a family differ.
local core = require "sign.core"
local message = require "sign.message"
local vocabulary = require "sign.message.vocabulary"

local repertoire = {}

local function vocabulary_of(device)
  return core.families[device.family.name].vocabulary()
end

local function takes(device, sample)
  if not next(vocabulary_of(device)) then
    return false
  end
  local _, _, code = device:encode("show", sample)
  return code ~= "unsupported"
end

local function has_name(device, kind, name)
  local sample = message.new()
  if kind == "effect" then
    sample:frame(name)
  elseif kind == "align" then
    sample:frame(nil, { align = name })
  else
    sample[kind](sample, name)
  end
  return takes(device, sample:text("x"))
end

local function has_tag(device, tag)
  local sample = message.new()
  if tag == "flash" or tag == "/flash" then
    return takes(device, sample:flash("x"))
  elseif tag == "lines" or tag == "/lines" or tag == "bottom" then
    return takes(device, sample:lines("x", "x"))
  elseif tag == "pause" then
    return takes(device, sample:text("x"):pause(2))
  elseif vocabulary.kinds[tag] then
    return vocabulary_of(device)[tag] ~= nil
  elseif vocabulary.kinds.color.names[tag] then
    return has_name(device, "color", tag)
  elseif vocabulary.kinds.effect.names[tag] then
    return has_name(device, "effect", tag)
  end
  return takes(device, sample[tag](sample):text("x"))
end

---@param device sign.Device
---@param kind string one of the vocabulary's, or "tag"
---@param names table<string, any> all of that kind
---@return table<string, true> names those that the sign has
function repertoire.select(device, kind, names)
  local selected = {}
  for name in pairs(names) do
    if kind == "tag" then
      selected[name] = has_tag(device, name) or nil
    else
      selected[name] = has_name(device, kind, name) or nil
    end
  end
  return selected
end

return repertoire
