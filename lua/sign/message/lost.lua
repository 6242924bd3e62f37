-- Lua cuts `nil, message, code` down to nil unless it comes last in a list. To name the cause all
-- the same, failed markup notes where its nil is bound for: a call whose arguments are being worked
-- out, a table that is being built, or a new local variable. Only a mistake there is given it.
local core = require "sign.core"
local runtime = require "sign.runtime"

local FRESH_SECONDS = 2 -- a loop comes back to the same line, with other values

---@class sign.LostNote
---@field message string
---@field time number
---@field lines table<function, integer> where the caller and its own caller were
---@field pending table<any, integer> the caller's unfinished values, each with its place among them
---@field caller? function
---@field slot? integer of the caller's next local variable, if nothing else awaits the nil

---@type sign.LostNote?
local note

local lost = {}

-- The nearest frame from that level on, and its level. Lua 5.1 lists tail calls too.
local function frame_from(level)
  local frame = debug.getinfo(level + 1, "fl")
  while frame and not frame.func do
    level = level + 1
    frame = debug.getinfo(level + 1, "fl")
  end
  return frame, level
end

-- The callee's own slot may show among its caller's; the statement's lie below it.
local function note_statement(level, callee)
  local named, unnamed = 0, 0
  local name, value = debug.getlocal(level + 1, 1)
  while name do
    if not name:find("temporary%)") then
      named = named + 1
    elseif rawequal(value, callee) then
      break
    else
      unnamed = unnamed + 1
      if type(value) == "table" or type(value) == "function" then
        note.pending[value] = unnamed
      end
    end
    name, value = debug.getlocal(level + 1, named + unnamed + 1)
  end
  note.slot = unnamed == 0 and named + 1 or nil
end

---Notes a failure that the calling function is about to return. It must not be a tail call.
---@param message string
function lost.keep(message)
  note = nil
  if not debug then -- a host may withhold it
    return
  end
  local caller, level = frame_from(3)
  if caller then
    local outer = frame_from(level + 1) or caller
    note = { message = message, time = runtime.now(), caller = caller.func }
    note.lines = { [outer.func] = outer.currentline }
    note.lines[caller.func] = caller.currentline
    note.pending = setmetatable({}, { __mode = "k" })
    note_statement(level, debug.getinfo(2, "f").func)
  end
end

-- The frame, if any, for which `test` holds. It gets the level as its own callees count it.
local function find_frame(test)
  local frame, level = frame_from(2)
  while frame and not test(frame, level + 1) do
    frame, level = frame_from(level + 1)
  end
  return frame
end

-- A call has the line on which it starts. After a tail call, only the outer caller is left.
local function is_awaited_call(frame, level)
  local caller = note.pending[frame.func] and frame_from(level + 1)
  return caller and caller.currentline <= (note.lines[caller.func] or -2)
end

-- A program that kept the message too has dealt with the failure.
local function has_nil_variable(frame, level)
  if frame.func == note.caller and note.slot then
    local name, value = debug.getlocal(level, note.slot)
    local _, next_value = debug.getlocal(level, note.slot + 1)
    return name and name:find("^[^(]") and value == nil and next_value ~= note.message
  end
end

local function is_fresh()
  return note and runtime.now() - note.time < FRESH_SECONDS
end

local function take_message()
  local message = note.message
  note = nil
  return message
end

---For a table that lacks a value: raises if failed markup was written in its place.
---@param given table
function lost.check_gap(given)
  local place = is_fresh() and note.pending[given]
  if place == 1 or place and find_frame(is_awaited_call) then
    core.raise(take_message())
  end
end

core.on_mistake(function(mistake)
  local is_cause = is_fresh()
    and (find_frame(is_awaited_call) or mistake:find("not nil$") and find_frame(has_nil_variable))
  return is_cause and mistake .. "; sign.markup returned nil: " .. take_message()
end)

return lost
