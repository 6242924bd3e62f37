-- Text that a program or a device has sent us: what is only wrapping, and what holds no value.
local core = require "sign.core"

local incoming_text = {}

local BYTE_ORDER_MARK, NO_BREAK_SPACE = "\239\187\191", "\194\160"
local VISIBLE = "[^ \t-\r]" -- unlike %S, the same in every locale
local NUL, NOT_PADDING = "[^\1-\255]", "[\1-\8\14-\31!-\255]" -- 5.1 takes no NUL in a pattern

-- ECMA-48: a control sequence such as a colour, a title or a link, and then any other escape.
local TERMINAL_CODES = { "\27%[[0-?]*[ -/]*[@-~]", "\27%][^\7\27]*\7?", "\27[ -/]*[0-~]" }

-- What programs print when they have nothing to say.
local NO_VALUE = {
  nan = true,
  ["-nan"] = true,
  inf = true,
  ["-inf"] = true,
  none = true,
  null = true,
  unavailable = true,
  undefined = true,
  unknown = true,
}

-- One in the middle stays: to cut there would make 2 of a 23 in UTF-16.
local function drop_outer_nuls(text)
  local first = text:find(NOT_PADDING) or #text + 1
  local after = text:match("^.*" .. NOT_PADDING .. "()") or first
  local head = text:sub(1, first - 1):gsub(NUL, "")
  local tail = text:sub(after):gsub(NUL, "")
  return head .. text:sub(first, after - 1) .. tail
end

---@param text string
---@return string text without a byte-order mark, a terminal's codes, or the NULs of a C string
function incoming_text.clean(text)
  if text:sub(1, 3) == BYTE_ORDER_MARK then
    text = text:sub(4)
  end
  if text:find("\27", 1, true) then
    for _, code in ipairs(TERMINAL_CODES) do
      text = text:gsub(code, "")
    end
  end
  if text:find("\0", 1, true) then
    return drop_outer_nuls(text)
  end
  return text
end

---@param text string that is clean
---@return string? trimmed without the blanks around it, unless it holds no value
---@return string? message
---@return sign.Code? code
function incoming_text.value(text)
  text = text:gsub(NO_BREAK_SPACE, " ")
  local first = text:find(VISIBLE)
  if not first then
    return nil, "there is no value: the text is empty", "invalid"
  end
  local trimmed = text:match("^.*" .. VISIBLE, first)
  if NO_VALUE[trimmed:lower()] then
    return nil, ("there is no value: the source says %s"):format(core.describe(trimmed)), "invalid"
  end
  return trimmed
end

---For a sign that shows digits, on which the lines would run together.
---@param trimmed string
---@return string? trimmed
---@return string? message
---@return sign.Code? code
function incoming_text.one_line(trimmed)
  local line_end = trimmed:find("[\r\n]")
  if line_end then
    local message = "the text has several lines, starting with %s, and the sign shows one value"
    return nil, message:format(core.describe(trimmed:sub(1, line_end - 1))), "invalid"
  end
  return trimmed
end

return incoming_text
