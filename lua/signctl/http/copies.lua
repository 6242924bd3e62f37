-- A value as source code, to paste into a script or a shell.
local core = require "sign.core"

local KIND_NAMES = {}
for name, kind in pairs(core.item_kinds) do
  KIND_NAMES[kind] = name
end

local COLOR_METHODS = { red = true, green = true, yellow = true, orange = true }
local OPENS = { flash = true, lines = true }
local CLOSES = { flash_end = "flash", lines_end = "lines" }

local copies = {}

local function literal(value)
  if type(value) == "string" then
    return (("%q"):format(value):gsub("\n", "n"))
  end
  return tostring(value)
end

-- Some items only add an argument to the call before them.
local function add_item(calls, kind, value)
  local last = calls[#calls] or {}
  if kind == "align" then
    table.insert(last, ("{align = %s}"):format(literal(value)))
  elseif kind == "text" and COLOR_METHODS[last.method] and not last[1] then
    last[1] = literal(value)
  elseif kind == "color" and COLOR_METHODS[value] then
    table.insert(calls, { method = value })
  else
    local method = kind == "effect" and "frame" or kind
    table.insert(calls, { method = method, value and literal(value) or nil })
  end
end

local function chain(calls, gap)
  local parts = { "sign.message()" }
  for _, call in ipairs(calls) do
    table.insert(parts, ("%s:%s(%s)"):format(gap, call.method, table.concat(call, ", ")))
  end
  return table.concat(parts)
end

local function argument(calls)
  return #calls == 1 and calls[1].method == "text" and calls[1][1] or chain(calls, "")
end

-- A message is a flat list of kinds and values, in which flash and lines open and close.
local function builder_calls(message)
  local open = { {} }
  for index = 1, #message, 2 do
    local kind = KIND_NAMES[message[index]]
    if OPENS[kind] then
      table.insert(open, {})
    elseif kind == "bottom" then
      open[#open] = { top = argument(open[#open]) }
    elseif CLOSES[kind] then
      local inner = table.remove(open)
      local arguments = (inner.top and inner.top .. ", " or "") .. argument(inner)
      table.insert(open[#open], { method = CLOSES[kind], arguments })
    else
      add_item(open[#open], kind, message[index + 1])
    end
  end
  return chain(open[1], "\n  ")
end

---@param value sign.Content
---@return string source which shows it on a device that is called `board`
function copies.lua(value)
  local source = type(value) == "table" and builder_calls(value) or literal(value)
  return ("assert(board:show(%s))"):format(source)
end

local function quote(word)
  return word:find("^[%w_./:-]+$") and word or "'" .. word:gsub("'", [['\'']]) .. "'"
end

---@param way string[] the flag that leads to the sign, and its value
---@param name string the sign's
---@param text string
---@param is_markup boolean
---@return string command for a POSIX shell
function copies.signctl(way, name, text, is_markup)
  local command = ("signctl show %s %s --sign=%s"):format(way[1], quote(way[2]), name)
    .. (is_markup and " --markup" or "")
  if text == "-" then -- as an argument, that would follow standard input
    return "echo - | " .. command .. " --file -"
  end
  return command .. " -- " .. quote(text)
end

return copies
