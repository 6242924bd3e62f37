-- The message builder. A message is a flat list of kinds and values, which C encodes.
local check = require "sign.check"
local core = require "sign.core"
local vocabulary = require "sign.message.vocabulary"

local KIND = core.item_kinds

---@alias sign.Content string|number|sign.Message

---One message for any text sign. Each method appends, and returns the message.
---@class sign.Message
---@field red fun(self: sign.Message, text?: string|number): sign.Message
---@field green fun(self: sign.Message, text?: string|number): sign.Message
---@field yellow fun(self: sign.Message, text?: string|number): sign.Message
---@field orange fun(self: sign.Message, text?: string|number): sign.Message
---@field color fun(self: sign.Message, name: string): sign.Message
---@field font fun(self: sign.Message, name: string): sign.Message
---@field symbol fun(self: sign.Message, name: string): sign.Message
---@field cartoon fun(self: sign.Message, name: string): sign.Message
---@field graphic fun(self: sign.Message, name: string): sign.Message
---@field sound fun(self: sign.Message, sound: string|integer): sign.Message
---@field speed fun(self: sign.Message, speed: integer): sign.Message
---@field image fun(self: sign.Message, label: integer|string): sign.Message
---@field string fun(self: sign.Message, label: integer|string): sign.Message
---@field glyph fun(self: sign.Message, byte: integer): sign.Message
---@field time fun(self: sign.Message): sign.Message
---@field date fun(self: sign.Message): sign.Message
---@field temperature fun(self: sign.Message): sign.Message
---@field double fun(self: sign.Message): sign.Message
---@field single fun(self: sign.Message): sign.Message
---@field freeze fun(self: sign.Message): sign.Message
---@field tight fun(self: sign.Message): sign.Message
local Message = {}
local metatable = core.Message
metatable.__index = Message

local message = {
  -- The methods that take one value from the vocabulary, and those that take none.
  VALUED = {
    "color",
    "font",
    "symbol",
    "cartoon",
    "graphic",
    "sound",
    "speed",
    "image",
    "string",
    "glyph",
  },
  BARE = { "time", "date", "temperature", "double", "single", "freeze", "tight" },
}

function message.new()
  return setmetatable({}, core.Message)
end

local check_self = check.method_of(metatable, "message")

local function append(self, kind, value)
  check_self(self)
  local size = #self
  self[size + 1] = kind
  self[size + 2] = value or false
  return self
end

local function check_value(kind, value)
  local problem = vocabulary.problem(kind, value)
  if problem then
    core.raise(problem)
  end
  return value
end

local function check_text(text)
  if type(text) ~= "string" and type(text) ~= "number" then
    check.fail(text, "the text", "a string or a number")
  end
  return text
end

-- Only a second string is surely a mistake: gsub's count, for one, tags along harmlessly.
local function check_alone(text, extra)
  if type(extra) ~= "string" then
    return
  elseif text == nil then -- a failure and its message
    check_text(text)
  end
  core.raise("this method takes one text: join them, or call it again")
end

-- One part past the limit is enough for every sign to refuse the message. Copying more would let a
-- message that holds itself double until memory runs out.
local COPY_LIMIT = 2 * (core.item_limit + 1)

local function append_all(self, items)
  local size = #self
  for index = 1, math.min(#items, COPY_LIMIT - size) do
    self[size + index] = items[index]
  end
  return self
end

-- A copy, so that a mistake leaves the message as it was, and a message may hold itself.
local function items_of(content, what)
  if getmetatable(content) == metatable then
    return content:clone()
  elseif type(content) ~= "string" and type(content) ~= "number" then
    check.fail(content, what, "a string, a number or a message")
  end
  return { KIND.text, content }
end

---@return sign.Message
function Message:clone()
  check_self(self)
  return append_all(message.new(), self)
end

---@param text string|number
---@param extra? nil
---@return sign.Message
function Message:text(text, extra)
  check_alone(text, extra)
  check_self(self)
  if text == "" then
    return self
  end
  return append(self, KIND.text, check_text(text))
end

local FRAME_OPTIONS = { align = true }

---@param effect? string
---@param options? {align: "center"|"left"}
---@return sign.Message
function Message:frame(effect, options)
  if options == nil and type(effect) == "table" then
    options = effect
    effect = nil
  end
  core.check_options(options, FRAME_OPTIONS)
  local align = options and options.align ~= nil and check_value("align", options.align)
  append(self, KIND.effect, effect ~= nil and check_value("effect", effect))
  if align then
    append(self, KIND.align, align)
  end
  return self
end

---@param content sign.Content
---@param extra? nil
---@return sign.Message
function Message:flash(content, extra)
  check_alone(content, extra)
  check_self(self)
  local items = items_of(content, "what flashes")
  append(self, KIND.flash)
  append_all(self, items)
  return append(self, KIND.flash_end)
end

---@param top sign.Content
---@param bottom sign.Content
---@return sign.Message
function Message:lines(top, bottom)
  check_self(self)
  local upper = items_of(top, "the top line")
  local lower = items_of(bottom, "the bottom line")
  append(self, KIND.lines)
  append_all(self, upper)
  append(self, KIND.bottom)
  append_all(self, lower)
  return append(self, KIND.lines_end)
end

---@param seconds number
---@return sign.Message
function Message:pause(seconds)
  check_self(self)
  return append(self, KIND.pause, check.seconds(seconds, "the pause"))
end

for _, name in ipairs { "red", "green", "yellow", "orange" } do
  Message[name] = function(self, text, extra)
    check_alone(text, extra)
    text = text == nil and "" or check_text(text)
    return append(self, KIND.color, name):text(text)
  end
end

for _, kind in ipairs(message.VALUED) do
  Message[kind] = function(self, value, extra)
    check_self(self)
    if extra ~= nil then
      core.raise(kind .. "() takes one argument: add text with text()")
    end
    return append(self, KIND[kind], check_value(kind, value))
  end
end

for _, kind in ipairs(message.BARE) do
  Message[kind] = function(self, extra)
    if extra ~= nil then
      core.raise(kind .. "() takes no argument: add text with text()")
    end
    return append(self, KIND[kind])
  end
end

return message
