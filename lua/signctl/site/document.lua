-- A payload that is JSON, and the fields in it.
local core = require "sign.core"
local incoming_text = require "sign.message.incoming_text"
local json = require "signctl.json"

local MOST_KEYS = 20 -- that a message names

---@alias signctl.Field string|(string|integer)[] a dotted path, or exact keys

---@class signctl.Document
---@field text string clean
---@field problem? string why it is no JSON
---@field code? sign.Code
---@field private payload string
---@field private root any
---@field private written? any the same, with each number as its text
---@field private contents table<table, string> descriptions of objects and lists
local Document = {}
Document.__index = Document

-- The sources that share a payload get it one after another.
local recent = setmetatable({}, { __mode = "v" })

---@param payload string
---@return signctl.Document
function Document.of(payload)
  local self = recent.document
  if not self or self.payload ~= payload then
    local text = incoming_text.clean(payload)
    self = setmetatable({ payload = payload, text = text, contents = {} }, Document)
    self.root, self.problem, self.code = json.decode_loosely(text)
    recent.document = self
  end
  return self
end

local function is_list(node)
  return node[1] ~= nil
end

-- An empty list says that there is nothing now, as null does.
local function item_at(node, place)
  if next(node) == nil then
    return json.null()
  end
  return node[place + 1]
end

-- Each returns the value, or else nil and the last object or list on the way to it.

local function follow_keys(node, keys)
  local parent
  for _, key in ipairs(keys) do
    if json.is_null(node) then
      break
    elseif type(node) ~= "table" then
      return nil, parent
    end
    parent = node
    if type(key) == "number" then
      node = item_at(node, key)
    else
      node = node[key]
    end
  end
  return node, parent
end

-- Any dot may be part of a key. Only one run of keys leads to a node, so none is visited twice.
local function follow_path(node, path, at)
  local first, last = path:find("[^.]+", at)
  if not first or json.is_null(node) then
    return node
  elseif type(node) ~= "table" then
    return nil
  end
  local null, parent
  while last do
    local key = path:sub(first, last)
    local inner = node[key]
    if inner == nil and key:find("^%d+$") then
      inner = item_at(node, tonumber(key))
    end
    local found, inner_parent = follow_path(inner, path, last + 1)
    if json.is_null(found) then
      null = found
    elseif found ~= nil then
      return found
    end
    parent = parent or inner_parent
    last = select(2, path:find("[^.]+", last + 1))
  end
  return null, parent or node
end

local function follow(root, field)
  if type(field) == "table" then
    return follow_keys(root, field)
  end
  return follow_path(root, field or "", 1)
end

---@param field? signctl.Field none for the whole
---@return any value nil if it is missing. A table is shared, and must not be changed.
function Document:find(field)
  return (follow(self.root, field))
end

---@param field signctl.Field that holds a number
---@return string
function Document:numeral(field)
  self.written = self.written or json.decode_as_written(self.text)
  return (assert(follow(self.written, field)))
end

local function describe_contents(node)
  if is_list(node) then
    return "a list came in its place, whose first item is 0"
  end
  local keys = {}
  for key in pairs(node) do
    keys[#keys + 1] = key
  end
  table.sort(keys)
  local names = {}
  for index = 1, math.min(#keys, MOST_KEYS) do
    names[index] = core.describe(keys[index])
  end
  if #keys == 0 then
    return "no keys came"
  end
  local rest = #keys > MOST_KEYS and (" and %d more"):format(#keys - MOST_KEYS) or ""
  return "the keys that came are " .. table.concat(names, ", ") .. rest
end

---@param field signctl.Field that is missing
---@return string what there is where the way to it ends
function Document:describe_instead(field)
  local _, parent = follow(self.root, field)
  if not parent then
    return "the message is no JSON object"
  end
  self.contents[parent] = self.contents[parent] or describe_contents(parent)
  return self.contents[parent]
end

return Document
