-- sign.markup: divides a template into text, tags and directives.
local check = require "sign.check"
local core = require "sign.core"
local directive = require "sign.message.directive"
local last_failure = require "sign.message.last_failure"
local Layout = require "sign.message.layout"

local markup = {}

local BYTE_ORDER_MARK = "^\239\187\191"

-- A name straight after the "<" is a tag even if its ">" was forgotten. The others need theirs.
local TAG_STARTS = { "^</?[A-Za-z]", "^<[/ \t\r\n]+[A-Za-z][^<>]*>", "^</>", "^<%%s[^<>]*>" }

local function starts_tag(template, at)
  for _, pattern in ipairs(TAG_STARTS) do
    if template:find(pattern, at) then
      return true
    end
  end
  return false
end

-- Each reader returns where the next piece starts, or nil and a problem.

local function read_tag(layout, template, at)
  if not starts_tag(template, at) then
    layout:insert("<")
    return template:match("^<<?()", at)
  end
  local tag, after = template:match("^<([^<>]*)>()", at)
  if not tag then
    return nil, 'this tag has no ">"; write "<<" to show a "<"'
  elseif tag:find("%", 1, true) then
    return nil, "a tag cannot hold a % directive: what those insert stays text"
  end
  local problem = layout:tag(tag, at)
  if problem then
    return nil, problem
  end
  return after
end

local function read_directive(layout, template, at, arguments)
  local text, after, problem = directive.expand(template, at, arguments)
  if not text then
    return nil, problem
  end
  layout:insert(text)
  return after
end

local function read_piece(layout, template, at, arguments)
  local special = template:find(arguments.count > 0 and "[<%%]" or "<", at) or #template + 1
  if special > at then
    layout:text(template:sub(at, special - 1))
    return special
  elseif template:sub(at, at) == "<" then
    return read_tag(layout, template, at)
  end
  return read_directive(layout, template, at, arguments)
end

---Where a byte is, as an editor counts: "column 4", with the line if the text has several.
---@param text string
---@param at integer
---@return string
function markup.position(text, at)
  local before = text:sub(1, at - 1):gsub("\r\n?", "\n")
  local _, breaks = before:gsub("\n", "")
  local _, characters = ("\n" .. before):match("^.*\n(.*)$"):gsub("[^\128-\191]", "")
  local line = text:find("[\r\n]") and ("line %d, "):format(breaks + 1) or ""
  return ("%scolumn %d"):format(line, characters + 1)
end

local function refuse(template, at, problem)
  return nil, ("bad markup at %s: %s"):format(markup.position(template, at), problem), "invalid"
end

local function parse(device, template, ...)
  if #check.type(template, "the markup", "string") > directive.SIZE_LIMIT then
    return nil, ("the markup is longer than %d bytes"):format(directive.SIZE_LIMIT), "invalid"
  end
  template = template:gsub(BYTE_ORDER_MARK, "")
  local arguments = { count = select("#", ...), used = 0, bytes = 0, ... }
  local layout = Layout.new(device)
  local at = 1
  while at <= #template do
    local after, problem = read_piece(layout, template, at, arguments)
    if not after then
      return refuse(template, at, problem)
    end
    at = after
  end
  local open = layout:innermost()
  if open.tag then
    return refuse(template, open.at, ("<%s> has no </%s>"):format(open.tag, open.tag))
  end
  for index = arguments.used + 1, arguments.count do
    if arguments[index] == nil then
      core.raise(("markup argument %d is nil"):format(index))
    end
  end
  return open.message
end

---@param template string
---@param ... any for the template's `string.format` directives
---@return sign.Message? message
---@return string? error
---@return sign.Code? code
function markup.read(template, ...)
  local message, problem, code = parse(nil, template, ...)
  if message then
    return message
  end
  ---@cast problem string
  last_failure.record(problem)
  return nil, problem, code
end

---The same for a sign that is known: a mistake suggests only what that sign has.
---@param device sign.Device
---@param template string
---@param ... any
---@return sign.Message? message
---@return string? error
---@return sign.Code? code
function markup.read_for(device, template, ...)
  return parse(device, template, ...)
end

return markup
